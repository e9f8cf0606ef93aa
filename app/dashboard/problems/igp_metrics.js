// @ts-check
import { markedIfAssumed } from "../parts/assumptions.js";
import { utilizationPaint } from "../parts/channels.js";
import { conditionsForm, IP_MEASURES } from "../parts/conditions.js";
import { unlike } from "../parts/differences.js";
import { numberField, tickField } from "../parts/fields.js";
import { namesOf } from "../parts/names.js";
import { PLAIN_LINK, USED } from "../parts/palette.js";
import { choicesOf, severalField } from "../parts/pickers.js";
import { counted, plain } from "../parts/units.js";

/**
 * @typedef {object} Metrics
 * @property {number} old_metric
 * @property {number} old_reverse_metric
 * @property {boolean} is_old_metric_assumed
 * @property {number} metric
 * @property {number} reverse_metric
 *
 * @typedef {Arc & Metrics} Change
 */

export const title = "IGP metrics";
export const summary = "New metrics for a few links: their number against congestion.";
export const objectives = ["changes", "excess"];
export const questions = [
  { ask: "Relieve congestion by changing few metrics" },
  {
    ask: "Ride out any failure by changing few metrics",
    about: "Their number against congestion after a single failure.",
    objectives: ["changes", "failure_excess"],
  },
];
/** @type {Record<string, Measure>} */
export const measures = {
  changes: { ...plain("Changed links"), effort: (count) => [counted(count, "changed metric"), count > 1] },
  ...IP_MEASURES,
};
export const isIp = true;
export const hasConfiguration = true;

const FIXED = { ...USED, label: "keeps its metric" };

/** @param {FormContext} context */
export async function form(context) {
  const { network, map, preset } = context;
  const { max_metric = 65535, symmetric = true, fixed_links = [] } = preset;
  const shared = await conditionsForm(context, {
    max_metric: numberField(plain("Highest metric"), max_metric),
    symmetric: tickField("One metric for both ways", symmetric),
  });
  const choices = choicesOf(namesOf(network).linkOptions);
  const redraw = () => {
    const ids = new Set(fixed.read());
    map.paint({ link: ({ id }) => (ids.has(id) ? FIXED : PLAIN_LINK), legend: ids.size ? [FIXED] : [] });
  };
  const fixed = severalField("Links that must keep their metrics", choices, fixed_links, redraw, false);
  map.onLink = fixed.toggle;
  redraw();
  return {
    ...shared,
    elements: [shared.elements, fixed, choices.element],
    read: () => ({ ...shared.read(), fixed_links: fixed.read() }),
  };
}

/** @type {ProblemView["plan"]} */
export const plan = ({ channels }) => ({ paint: utilizationPaint(channels), sections: [] });

/** @type {(there: number, back: number) => string} */
const bothWays = (there, back) => (there === back ? `metric ${there}` : `metric ${there}, back ${back}`);

/** @type {NonNullable<ProblemView["stepInWords"]>} */
export function stepInWords({ link = "", before, after }, names) {
  const setting = (/** @type {Fields | null} */ metrics) =>
    `Set ${bothWays(metrics?.metric, metrics?.reverse_metric)}`;
  return { subject: names.link(link), change: setting(after), wayBack: setting(before) };
}

/** @type {NonNullable<ProblemView["differences"]>} */
export function differences(solution, other, { names }) {
  /** @type {(solution: Solution) => Map<string, Change>} */
  const byLink = ({ details }) =>
    new Map(details.links.map((/** @type {Change} */ change) => [change.link, change]));
  const planned = (/** @type {Change} */ change) => bothWays(change.metric, change.reverse_metric);
  return unlike(byLink(solution), byLink(other), planned).map(({ key, before, after }) => {
    const change = /** @type {Change} */ (before ?? after);
    const old = bothWays(change.old_metric, change.old_reverse_metric);
    const today = markedIfAssumed(old, change.is_old_metric_assumed);
    return {
      subject: names.link(key),
      before: before ? planned(before) : today,
      after: after ? planned(after) : today,
      changed: [key],
    };
  });
}
