// @ts-check
import { utilizationPaint } from "../parts/channels.js";
import { conditionsForm, IP_MEASURES } from "../parts/conditions.js";
import { unlike } from "../parts/differences.js";
import { action, h } from "../parts/dom.js";
import { numberField } from "../parts/fields.js";
import { largest, numberColumn, searchableTable, textColumn } from "../parts/table.js";
import { counted, mbps, ms, plain } from "../parts/units.js";

/** @typedef {Ends & { waypoints: string[], bandwidth: number, delay_before: number, delay_after: number, relieves: Arc[] }} Policy */

export const title = "Segment routing";
export const summary = "A few policies on top of the IGP: their number against congestion.";
export const objectives = ["policies", "excess"];
export const questions = [
  { ask: "Relieve congestion with a few policies" },
  {
    ask: "Ride out any failure with a few policies",
    about: "Their number against congestion after a single failure.",
    objectives: ["policies", "failure_excess"],
  },
];
/** @type {Record<string, Measure>} */
export const measures = {
  policies: { ...plain("Policies"), effort: (count) => [counted(count, "policy", "policies"), count > 1] },
  ...IP_MEASURES,
  changes: {
    ...plain("Changed policies"),
    effort: (count) => [counted(count, "changed policy", "changed policies"), count > 1],
  },
};
export const isIp = true;
export const hasConfiguration = true;

/** @param {FormContext} context */
export function form(context) {
  const max_waypoints = numberField(plain("Waypoints, at most"), context.preset.max_waypoints ?? 2);
  return conditionsForm(context, { max_waypoints });
}

/** @type {ProblemView["plan"]} */
export function plan({ channels, policies }, { names, look }) {
  /** @type {Column<Policy>[]} */
  const columns = [
    textColumn("Traffic", names.pair, ({ source, target }) =>
      action(names.pair({ source, target }), () => look({ source, target })),
    ),
    textColumn("By way of", (policy) => names.path(policy.waypoints)),
    numberColumn(mbps("Bandwidth"), (policy) => policy.bandwidth),
    numberColumn(ms("Delay before"), (policy) => policy.delay_before),
    numberColumn(ms("After"), (policy) => policy.delay_after),
  ];
  const list = searchableTable(
    "Find a policy",
    columns,
    largest(policies, (/** @type {Policy} */ policy) => policy.bandwidth, Infinity),
  );
  return {
    paint: utilizationPaint(channels),
    sections: policies.length ? [h("h3", "All policies"), list] : [],
  };
}

/** @type {NonNullable<ProblemView["stepInWords"]>} */
export function stepInWords({ policy, before, after }, names) {
  const steering = (/** @type {Fields | null} */ way) =>
    way ? `Steer by way of ${names.path(way.waypoints)}` : "Remove the policy";
  return {
    subject: names.pair(/** @type {Ends} */ (policy)),
    change: steering(after),
    wayBack: steering(before),
  };
}

/** @type {NonNullable<ProblemView["differences"]>} */
export function differences(solution, other, { names }) {
  /** @type {(solution: Solution) => Map<string, Policy>} */
  const byPair = ({ details }) =>
    new Map(
      details.policies.map((/** @type {Policy} */ policy) => [
        JSON.stringify([policy.source, policy.target]),
        policy,
      ]),
    );
  const way = (/** @type {Policy | undefined} */ policy) =>
    policy ? `by way of ${names.path(policy.waypoints)}` : "no policy";
  return unlike(byPair(solution), byPair(other), (policy) => policy.waypoints).map(
    ({ key, before, after }) => {
      const [source, target] = JSON.parse(key);
      const dropped = after?.relieves.map((arc) => arc.link);
      return {
        subject: names.pair({ source, target }),
        before: way(before),
        after: way(after),
        pair: { source, target },
        nodes: [source],
        dropped,
      };
    },
  );
}
