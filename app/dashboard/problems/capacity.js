// @ts-check
import { channelSections, utilizationPaint } from "../parts/channels.js";
import { conditionsForm, IP_MEASURES } from "../parts/conditions.js";
import { h } from "../parts/dom.js";
import { numberField, readAll } from "../parts/fields.js";
import { bandOf } from "../parts/map.js";
import { numberColumn, table, textColumn } from "../parts/table.js";
import { mbps, percent, plain } from "../parts/units.js";

/**
 * @typedef {object} Purchase
 * @property {string} link
 * @property {string} source
 * @property {string} target
 * @property {boolean} is_new
 * @property {number} count
 * @property {number} unit_capacity
 * @property {number} price
 * @property {number} worst_utilization
 * @property {string | null} failure
 */

export const title = "Capacity";
export const summary = "Which links to widen or build: price against the peak after any failure.";
export const objectives = ["price", "failure_utilization"];
export const measures = { price: plain("Price"), ...IP_MEASURES };

/**
 * The form edits the first module. Any others, and the offers, are passed on.
 * @param {import("../parts/conditions.js").FormContext} context
 */
export async function form(context) {
  const { modules = [], offers = [] } = context.preset;
  const [first = offers.length ? {} : { capacity: 10_000, price: 1 }, ...others] = modules;
  const fields = {
    capacity: numberField(mbps("A module for any link"), first.capacity, "none"),
    price: numberField(plain("Its price"), first.price ?? 0),
    price_per_km: numberField(plain("And for each km"), first.price_per_km ?? 0),
  };
  const read = () => (fields.capacity.read() ? [readAll(fields), ...others] : others);
  const shared = await conditionsForm(context, {});
  return {
    elements: [...shared.elements, h("div.fields", Object.values(fields))],
    read: () => ({ ...shared.read(), modules: read() }),
  };
}

/**
 * @param {{ channels: import("../parts/channels.js").Channel[], purchases: Purchase[] }} details
 * @param {string} address
 */
export function plan({ channels, purchases }, address) {
  const columns = [
    textColumn("Link", (/** @type {Purchase} */ item) => item.link + (item.is_new ? " (new)" : "")),
    numberColumn(plain("Units"), (/** @type {Purchase} */ item) => item.count),
    numberColumn(mbps("Each"), (/** @type {Purchase} */ item) => item.unit_capacity),
    numberColumn(plain("Price"), (/** @type {Purchase} */ item) => item.price),
    numberColumn(percent("At worst"), (/** @type {Purchase} */ item) => item.worst_utilization),
    textColumn("When this fails", (/** @type {Purchase} */ item) => item.failure ?? ""),
  ];
  const lines = purchases
    .filter((item) => item.is_new)
    .map((item) => ({ ...item, ...bandOf(item.worst_utilization), title: `${item.link} (new)` }));
  const list = purchases.length ? table(columns, purchases) : h("p.muted", "None: this is today's network.");
  return {
    paint: { ...utilizationPaint(channels), lines },
    sections: [h("h3", "Purchases"), list, ...channelSections(channels, address)],
  };
}
