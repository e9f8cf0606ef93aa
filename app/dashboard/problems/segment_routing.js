// @ts-check
import { channelSections, utilizationPaint } from "../parts/channels.js";
import { conditionsForm, IP_MEASURES } from "../parts/conditions.js";
import { h } from "../parts/dom.js";
import { numberField } from "../parts/fields.js";
import { largest, numberColumn, table, textColumn } from "../parts/table.js";
import { mbps, ms, plain } from "../parts/units.js";

/**
 * @typedef {object} Policy
 * @property {string} source
 * @property {string} target
 * @property {string[]} waypoints
 * @property {number} bandwidth
 * @property {number} delay_before
 * @property {number} delay_after
 */

const MOST_LISTED = 200;

export const title = "Segment routing";
export const summary = "A few policies on top of the IGP: their number against congestion.";
export const objectives = ["policies", "max_utilization"];
export const measures = {
  policies: plain("Policies"),
  ...IP_MEASURES,
  changes: plain("Changes", "policies"),
};

/** @param {import("../parts/conditions.js").FormContext} context */
export function form(context) {
  const max_waypoints = numberField(plain("Waypoints, at most"), context.preset.max_waypoints ?? 2);
  return conditionsForm(context, { max_waypoints });
}

/**
 * @param {{ channels: import("../parts/channels.js").Channel[], policies: Policy[] }} details
 * @param {string} address
 */
export function plan({ channels, policies }, address) {
  const columns = [
    textColumn("Traffic", (/** @type {Policy} */ policy) => `${policy.source} → ${policy.target}`),
    textColumn("By way of", (/** @type {Policy} */ policy) => policy.waypoints.join(", ")),
    numberColumn(mbps("Bandwidth"), (/** @type {Policy} */ policy) => policy.bandwidth),
    numberColumn(ms("Delay before"), (/** @type {Policy} */ policy) => policy.delay_before),
    numberColumn(ms("After"), (/** @type {Policy} */ policy) => policy.delay_after),
  ];
  const listed = largest(policies, (/** @type {Policy} */ policy) => policy.bandwidth, MOST_LISTED);
  const heading = h(
    "h3",
    listed.length < policies.length ? `The ${MOST_LISTED} largest policies` : "Policies",
  );
  const list = listed.length ? table(columns, listed) : h("p.muted", "None: all traffic follows the IGP.");
  return {
    paint: utilizationPaint(channels),
    sections: [heading, list, ...channelSections(channels, address)],
  };
}
