// @ts-check
// The utilisations that links should stay under, with no failure and after one. Each has an excess objective.
import { h } from "./dom.js";
import { numberField } from "./fields.js";
import { mbps, percent, withUnit } from "./units.js";

export const EXCESS_MEASURES = {
  excess: mbps("Excess traffic"),
  failure_excess: mbps("Excess after a failure"),
};
export const EXCESSES = /** @type {Excess[]} */ (Object.keys(EXCESS_MEASURES));

/** @type {Targets} */
export const USUAL_TARGETS = { excess: 0.8, failure_excess: 1 };

/** The API's field for each target. */
export const TARGET_FIELDS = { excess: "target_utilization", failure_excess: "failure_target_utilization" };

/**
 * The excess that can stand in for each peak.
 * @type {Record<string, Excess>}
 */
export const EXCESS_FOR_PEAK = { max_utilization: "excess", failure_utilization: "failure_excess" };

/** When each target applies. */
export const OCCASIONS = { excess: "with no failure", failure_excess: "after a failure" };

const ABOUT_EXCESS = "The excess is the traffic above a target, summed over all links.";

/**
 * @param {Fields} conditions
 * @returns {Targets}
 */
export const targetsOf = (conditions) => ({
  excess: conditions[TARGET_FIELDS.excess] ?? USUAL_TARGETS.excess,
  failure_excess: conditions[TARGET_FIELDS.failure_excess] ?? USUAL_TARGETS.failure_excess,
});

/** @param {string[]} objectives */
export const excessesAmong = (objectives) => EXCESSES.filter((name) => objectives.includes(name));

/**
 * "80% with no failure"
 * @param {Targets} targets
 * @param {Excess} excess
 */
export const targetInWords = (targets, excess) =>
  `${withUnit(percent(), targets[excess])} ${OCCASIONS[excess]}`;

/**
 * By the API's names for them.
 * @param {Fields} preset
 */
export function targetFields(preset) {
  const targets = targetsOf(preset);
  return Object.fromEntries(
    EXCESSES.map((excess) => [
      TARGET_FIELDS[excess],
      numberField(percent(`Target ${OCCASIONS[excess]}`), targets[excess]),
    ]),
  );
}

/**
 * A form asks for both targets, so it must say if the search will ignore one.
 * @param {string[]} objectives
 */
export function targetRemark(objectives) {
  const ignored = EXCESSES.filter((name) => !objectives.includes(name)).map(
    (name) =>
      ` To aim at the target ${OCCASIONS[name]}, which the search now ignores, tick “${EXCESS_MEASURES[name].label}”.`,
  );
  return h("p.muted", ABOUT_EXCESS, ignored);
}
