// @ts-check
import { markedIfAssumed } from "../parts/assumptions.js";
import { broughtWith } from "../parts/brought.js";
import { utilizationPaint } from "../parts/channels.js";
import { conditionsForm, IP_MEASURES } from "../parts/conditions.js";
import { unlike } from "../parts/differences.js";
import { action, h } from "../parts/dom.js";
import { numberField, readAll } from "../parts/fields.js";
import { namesOf } from "../parts/names.js";
import { LESS, MORE } from "../parts/palette.js";
import { choicesOf } from "../parts/pickers.js";
import { recordsField } from "../parts/records.js";
import { numberColumn, searchableTable, table, textColumn } from "../parts/table.js";
import { counted, mbps, number, percent, plain, withUnit } from "../parts/units.js";

/**
 * @typedef {object} Units
 * @property {boolean} is_new
 * @property {number} count
 * @property {number} unit_capacity
 * @property {number} price
 * @property {number} capacity_before
 * @property {number} capacity_after
 * @property {boolean} is_capacity_assumed
 * @property {number} worst_utilization
 * @property {string | null} failure
 *
 * @typedef {Arc & Units} Purchase
 */

export const title = "Capacity";
export const summary = "Which links to widen or build: price against congestion after any failure.";
export const objectives = ["price", "failure_excess"];
export const questions = [{ ask: "Buy capacity" }];
/** @type {Record<string, Measure>} */
export const measures = {
  price: { ...plain("Price"), effort: (price) => [`Spending ${number(plain(), price)}`, false] },
  ...IP_MEASURES,
};
export const isIp = true;

const EXAMPLE_PRICE =
  "No prices came with this network, so this module is an example. At a price of 1, a plan's price only counts its modules.";

/** @param {number[]} values */
const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/**
 * The offers that widen one link each. They are passed on as they came.
 * @param {Fields[]} offers
 * @param {Scene["names"]} names
 */
function offerList(offers, names) {
  /** @type {Column<Fields>[]} */
  const columns = [
    textColumn("Link", (offer) => names.link(offer.link)),
    numberColumn(mbps("Each"), (offer) => offer.capacity),
    numberColumn(plain("Price"), (offer) => offer.price),
    numberColumn(plain("Set-up"), (offer) => offer.setup_price ?? 0),
  ];
  const heading = h("p.muted", `${counted(offers.length, "offer")} for single links, from your files:`);
  return [heading, searchableTable("Find an offer", columns, offers)];
}

/**
 * The form edits the first module, and the new links. Other modules and offers are passed on.
 * @param {FormContext} context
 */
export async function form(context) {
  const { network, networkId, preset, map } = context;
  /** @type {{ modules?: Fields[], offers?: Fields[] }} */
  const { modules = [], offers = (await broughtWith(networkId)).offers ?? [] } = preset;
  const usualCapacity = median(network.links.map((link) => link.capacity));
  const example = { capacity: usualCapacity, price: 1 };
  const [first = /** @type {Fields} */ (offers.length ? {} : example), ...others] = modules;
  const module = {
    capacity: numberField(mbps("A module for any link"), first.capacity, "none"),
    price: numberField(plain("Its price"), first.price, "0"),
    price_per_km: numberField(plain("And for each km"), first.price_per_km, "0"),
  };
  const readModule = () => {
    const { capacity, price, price_per_km } = readAll(module);
    if (!capacity) return [];
    if (price === null && price_per_km === null) throw new Error("Give the module a price.");
    return [{ capacity, price: price ?? 0, price_per_km: price_per_km ?? 0 }];
  };
  const hasExamplePrice = () =>
    !offers.length && module.price.read() === example.price && !module.price_per_km.read();
  const names = namesOf(network);
  const choices = choicesOf(names.nodeOptions);
  const widening = offers.filter((offer) => offer.link);
  const newLinks = recordsField({
    noun: "new link",
    records: offers.filter((offer) => !offer.link),
    defaults: {
      capacity: usualCapacity,
      metric: Math.max(Math.round(median(network.links.map((link) => link.metric ?? link.cost ?? 1))), 1),
    },
    columns: [
      { name: "source", label: "From", choices },
      { name: "target", label: "To", choices },
      { name: "capacity", ...mbps("Capacity") },
      { name: "price", ...plain("Price") },
      { name: "setup_price", ...plain("Set-up"), placeholder: "0" },
      { name: "metric", ...plain("Metric"), placeholder: "1" },
    ],
    onChange: () => redraw(),
  });
  const redraw = () => {
    const lines = newLinks
      .read()
      .filter(({ source, target }) => source && target)
      .map(({ source, target }) => ({ source, target, ...LESS }));
    map.paint({ lines, legend: lines.length ? [{ ...LESS, label: "could be built" }] : [] });
  };
  redraw();
  const shared = await conditionsForm(context, {});
  return {
    ...shared,
    examples: () => hasExamplePrice() && "an example price",
    elements: [
      shared.elements,
      h("h3", "Widening links"),
      widening.length > 0 && offerList(widening, names),
      first === example && h("p.note", EXAMPLE_PRICE),
      h("div.fields", Object.values(module)),
      others.length > 0 && h("p.muted", `And the job's ${counted(others.length, "further module")}.`),
      h("h3", "Building links"),
      newLinks,
      choices.element,
    ],
    read: () => ({
      ...shared.read(),
      modules: [...readModule(), ...others],
      offers: [...widening, ...newLinks.read()],
    }),
  };
}

/** @type {(purchase: Purchase, names: Scene["names"]) => string} */
const linkName = (item, names) =>
  item.is_new ? `${names.node(item.source)} – ${names.node(item.target)} (new)` : names.link(item.link);

/** @type {ProblemView["plan"]} */
export function plan({ channels, purchases }, { names, look }) {
  /** @type {Column<Purchase>[]} */
  const columns = [
    textColumn(
      "Link",
      (item) => linkName(item, names),
      (item) => action(linkName(item, names), () => look({ link: item.link })),
    ),
    numberColumn(plain("Units"), (item) => item.count),
    numberColumn(mbps("Each"), (item) => item.unit_capacity),
    numberColumn(plain("Price"), (item) => item.price),
    numberColumn(percent("At worst"), (item) => item.worst_utilization),
    textColumn("When this fails", (item) => item.failure ?? ""),
  ];
  const built = purchases.filter((/** @type {Purchase} */ item) => item.is_new);
  return {
    paint: utilizationPaint(channels, { built }),
    sections: purchases.length ? [h("h3", "Purchases"), table(columns, purchases)] : [],
  };
}

/** @type {NonNullable<ProblemView["differences"]>} */
export function differences(solution, other, { names }) {
  /** @type {(solution: Solution) => Map<string, Purchase>} */
  const byLink = ({ details }) =>
    new Map(details.purchases.map((/** @type {Purchase} */ item) => [item.link, item]));
  return unlike(byLink(solution), byLink(other), (item) => item.capacity_after).map(
    ({ key, before, after }) => {
      const item = /** @type {Purchase} */ (after ?? before);
      const [was, is] = [before, after].map((side) => side?.capacity_after ?? item.capacity_before);
      const inWords = (/** @type {number} */ capacity) =>
        capacity ? markedIfAssumed(withUnit(mbps(), capacity), item.is_capacity_assumed) : "not built";
      return {
        subject: linkName(item, names),
        before: inWords(was),
        after: inWords(is),
        changed: [key],
        lines: item.is_new
          ? [{ source: item.source, target: item.target, ...(is ? MORE : LESS), halo: true }]
          : [],
      };
    },
  );
}
