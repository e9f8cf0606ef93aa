// @ts-check
import { channelSections, utilizationPaint } from "../parts/channels.js";
import { conditionsForm, IP_MEASURES } from "../parts/conditions.js";
import { h } from "../parts/dom.js";
import { checklist, numberField } from "../parts/fields.js";
import { numberColumn, table, textColumn } from "../parts/table.js";
import { mbps, plain } from "../parts/units.js";

/**
 * @typedef {object} Change
 * @property {string} link
 * @property {number} old_metric
 * @property {number} old_reverse_metric
 * @property {number} metric
 * @property {number} reverse_metric
 * @property {number} moved_bandwidth
 */

export const title = "IGP metrics";
export const summary = "New metrics for a few links: their number against congestion.";
export const objectives = ["changes", "max_utilization"];
export const measures = { changes: plain("Changes", "links"), ...IP_MEASURES };

/** @param {import("../parts/conditions.js").FormContext} context */
export function form(context) {
  const { max_metric = 65535, symmetric = true } = context.preset;
  const ways = checklist(
    "A changed link",
    [["same", "Gets one metric for both ways"]],
    symmetric ? ["same"] : [],
  );
  const isTicked = ways.read;
  return conditionsForm(context, {
    max_metric: numberField(plain("Highest metric"), max_metric),
    symmetric: Object.assign(ways, { read: () => isTicked().length > 0 }),
  });
}

/**
 * @param {number} there
 * @param {number} back
 */
const bothWays = (there, back) => (there === back ? `${there}` : `${there}, back ${back}`);

/**
 * @param {{ channels: import("../parts/channels.js").Channel[], links: Change[] }} details
 * @param {string} address
 */
export function plan({ channels, links }, address) {
  const columns = [
    textColumn("Link", (/** @type {Change} */ change) => change.link),
    textColumn("Today", (/** @type {Change} */ change) =>
      bothWays(change.old_metric, change.old_reverse_metric),
    ),
    textColumn("New metric", (/** @type {Change} */ change) =>
      bothWays(change.metric, change.reverse_metric),
    ),
    numberColumn(mbps("Traffic moved"), (/** @type {Change} */ change) => change.moved_bandwidth),
  ];
  const list = links.length ? table(columns, links) : h("p.muted", "None: these are today's metrics.");
  return {
    paint: utilizationPaint(channels),
    sections: [h("h3", "Changes"), list, ...channelSections(channels, address)],
  };
}
