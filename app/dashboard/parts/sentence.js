// @ts-check
// A plan in one sentence: "7 policies take the peak from 94% to 61%, within 1% of the best possible."
import { AFTER_FAILURES } from "./conditions.js";
import { anyOf } from "./failures.js";
import { todayOf } from "./scatter.js";
import { withUnit } from "./units.js";

/** @type {Record<string, string>} */
const NOUNS = {
  failure_utilization: "the peak after a failure",
  max_utilization: "the peak",
  lost_bandwidth: "the traffic lost in a failure",
};
const SLACK = 1e-9;
const WIDEST_GAP = 20; // In percent. "Within 85% of the best" says little, and reads like "85% as good".

/**
 * Rounded up, so that it is never more than was proved.
 * @param {number | null} value
 * @param {number | undefined} bound
 * @param {boolean} hasImproved on today; if not, "within 65% of the best possible" would only flatter
 */
function gapInWords(value, bound, hasImproved) {
  if (value == null || !bound) return "";
  const gap = 100 * (value / bound - 1) - SLACK;
  if (gap < 100 * SLACK) return ", the best possible";
  const shown = gap < 1 ? Math.ceil(gap * 10) / 10 : Math.ceil(gap);
  return hasImproved && gap < WIDEST_GAP ? `, within ${shown}% of the best possible` : "";
}

/**
 * @param {Job} job
 * @param {Record<string, Measure>} measures
 * @param {Values} values
 * @param {string[]} failureKinds that the job tries
 */
export function sentence(job, measures, values, failureKinds) {
  const effort = job.objectives.find((name) => measures[name].effort && job.objectives.length > 1);
  const aims = job.objectives.filter((name) => name !== effort);
  const main = Object.keys(NOUNS).find((name) => aims.includes(name)) ?? aims[0];
  const nounOf = (/** @type {string} */ name) => NOUNS[name] ?? `the ${measures[name].label.toLowerCase()}`;
  const shown = (/** @type {string} */ name, from = values) => withUnit(measures[name], from[name]);

  const today = todayOf(job);
  const { current } = job.baseline;
  const isTodays = current && job.objectives.every((name) => values[name] === current[name]);
  const spent = effort && !isTodays && values[effort];
  const plainSubject = isTodays && effort ? "Changing nothing" : "This plan";
  const [subject, isPlural] = (spent && measures[effort].effort?.(spent)) || [plainSubject, false];
  const verb = (/** @type {string} */ stem) => `${subject} ${stem}${isPlural ? "" : "s"} ${nounOf(main)}`;
  const before = today?.[main] == null ? null : shown(main, today);
  const effect =
    before === null
      ? `${verb("bring")} to`
      : before === shown(main)
        ? `${verb("keep")} at`
        : `${verb("take")} from ${before} to`;
  const others = aims.filter((name) => name !== main).map((name) => `${nounOf(name)} is ${shown(name)}`);
  const rest = others.length ? `; ${new Intl.ListFormat("en-GB").format(others)}` : "";
  const hasImproved = (values[main] ?? Infinity) < (current?.[main] ?? Infinity);
  const isFeasible = job.feasible_count > 0;
  const gap = isFeasible ? gapInWords(values[main], job.bounds[main], hasImproved) : "";
  const scope = aims.some((name) => AFTER_FAILURES.includes(name)) ? scopeInWords(failureKinds) : "";
  return `${effect} ${shown(main)}${gap}${rest}${isFeasible ? "" : ", but breaks a limit"}.${scope}`;
}

/** @param {string[]} failureKinds */
const scopeInWords = (failureKinds) =>
  failureKinds.length ? ` That covers any one ${anyOf(failureKinds)}.` : " No failure was tried.";
