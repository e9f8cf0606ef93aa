// @ts-check
// How full a plan leaves the links: on the map, as a table, and after each failure.
import { get } from "./api.js";
import { h } from "./dom.js";
import { BANDS, bandOf, IDLE } from "./map.js";
import { largest, numberColumn, table, textColumn } from "./table.js";
import { mbps, percent, withUnit } from "./units.js";

/**
 * @typedef {object} Channel
 * @property {string} link
 * @property {string} source
 * @property {string} target
 * @property {number} load
 * @property {number} utilization
 * @property {number} [worst_utilization] only if the job tried failures
 * @property {string | null} [worst_failure]
 *
 * @typedef {object} Failure
 * @property {string} failure
 * @property {"link" | "risk_group" | "node"} kind
 * @property {number} max_utilization
 * @property {number} rerouted_bandwidth
 * @property {number} lost_bandwidth
 */

/** @param {Channel} channel */
const worst = (channel) => channel.worst_utilization ?? channel.utilization;

/**
 * Colours each link by its busier direction.
 * @param {Channel[]} channels
 */
export function utilizationPaint(channels) {
  const busiest = new Map(channels.toSorted((a, b) => worst(a) - worst(b)).map((each) => [each.link, each]));
  /** @param {{ id: string }} link */
  const link = ({ id }) => {
    const channel = busiest.get(id);
    if (!channel) return IDLE;
    const today = `${withUnit(percent(), channel.utilization)}, ${withUnit(mbps(), channel.load)}`;
    const after = channel.worst_failure
      ? `; ${withUnit(percent(), worst(channel))} without ${channel.worst_failure}`
      : "";
    return { ...bandOf(worst(channel)), title: `${id}: ${today}${after}` };
  };
  return { link, legend: BANDS };
}

/**
 * @param {Channel[]} channels
 * @param {string} address of the plan
 */
export function channelSections(channels, address) {
  const columns = [
    textColumn("Link", (/** @type {Channel} */ channel) => channel.link),
    textColumn("Direction", (/** @type {Channel} */ channel) => `${channel.source} → ${channel.target}`),
    numberColumn(mbps("Load"), (/** @type {Channel} */ channel) => channel.load),
    numberColumn(percent("Utilisation"), (/** @type {Channel} */ channel) => channel.utilization),
  ];
  if (channels.some((channel) => "worst_utilization" in channel)) {
    columns.push(numberColumn(percent("At worst, as on the map"), worst));
  }
  const busiest = table(columns, largest(channels, worst));
  return [h("h3", "Busiest links"), busiest, h("h3", "Worst failures"), failureTable(address)];
}

/** @param {string} address */
function failureTable(address) {
  const element = h("div", h("p.muted", "Trying each failure…"));
  const suffixes = { link: "", risk_group: " (risk group)", node: " (node)" };
  const columns = [
    textColumn("Failure", (/** @type {Failure} */ item) => item.failure + suffixes[item.kind]),
    numberColumn(percent("Peak utilisation"), (/** @type {Failure} */ item) => item.max_utilization),
    numberColumn(mbps("Rerouted"), (/** @type {Failure} */ item) => item.rerouted_bandwidth),
    numberColumn(mbps("Lost"), (/** @type {Failure} */ item) => item.lost_bandwidth),
  ];
  get(`${address}/failures?limit=6`).then(
    ({ items }) => element.replaceChildren(table(columns, items)),
    (error) => element.replaceChildren(h("p.alarm", error.message)),
  );
  return element;
}
