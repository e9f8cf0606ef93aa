// @ts-check
// A plan in a few words: "7 policies take the peak from 94% to 61%, within 1% of the best possible."
import { AFTER_FAILURES } from "./conditions.js";
import { anyOf } from "./failures.js";
import { burdenInWords, exemptionSentences, reliefSentences, THE_PLAN } from "./relief.js";
import { todayOf } from "./scatter.js";
import { EXCESS_MEASURES, excessesAmong } from "./targets.js";
import { withUnit } from "./units.js";

/** @type {Record<string, string>} */
const NOUNS = {
  failure_excess: "the excess after a failure",
  excess: "the excess",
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
 * Whether the sentence counts links, which only a plan's details can tell.
 * @param {Job} job
 */
export const needsDetails = (job) => excessesAmong(job.objectives).length > 0;

/**
 * @param {Job} job
 * @param {Record<string, Measure>} measures
 * @param {Values} values
 * @param {string | undefined} effort the objective that measures it
 * @returns {import("./relief.js").Subject}
 */
function subjectOf(job, measures, values, effort) {
  const { current } = job.baseline;
  const isTodays = current && job.objectives.every((name) => values[name] === current[name]);
  const spent = effort && !isTodays && values[effort];
  const plainSubject = isTodays && effort ? "Changing nothing" : "This plan";
  const [subject, isPlural] = (spent && measures[effort].effort?.(spent)) || [plainSubject, false];
  return (verb) => `${subject} ${verb}${isPlural ? "" : "s"}`;
}

/**
 * What a plan does to its main aim, and what its other aims come to.
 * @param {import("./relief.js").Subject} subject
 * @param {Job} job
 * @param {Record<string, Measure>} measures
 * @param {Values} values
 * @param {string[]} aims
 */
function valuesInWords(subject, job, measures, values, aims) {
  const main = Object.keys(NOUNS).find((name) => aims.includes(name)) ?? aims[0];
  const nounOf = (/** @type {string} */ name) => NOUNS[name] ?? `the ${measures[name].label.toLowerCase()}`;
  const shown = (/** @type {string} */ name, from = values) => withUnit(measures[name], from[name]);
  const verb = (/** @type {string} */ stem) => `${subject(stem)} ${nounOf(main)}`;
  const today = todayOf(job);
  const before = today?.[main] == null ? null : shown(main, today);
  const effect =
    before === null
      ? `${verb("bring")} to`
      : before === shown(main)
        ? `${verb("keep")} at`
        : `${verb("take")} from ${before} to`;
  const others = aims.filter((name) => name !== main).map((name) => `${nounOf(name)} is ${shown(name)}`);
  const rest = others.length ? `; ${new Intl.ListFormat("en-GB").format(others)}` : "";
  const hasImproved = (values[main] ?? Infinity) < (job.baseline.current?.[main] ?? Infinity);
  const isFeasible = job.feasible_count > 0;
  const gap = isFeasible ? gapInWords(values[main], job.bounds[main], hasImproved) : "";
  return `${effect} ${shown(main)}${gap}${rest}.`;
}

/**
 * What speaks against a plan, though its objectives do not show it.
 * @param {Job} job
 * @param {BurdenedChannel[]} burdened
 */
function drawbackSentences(job, burdened) {
  const drawbacks = [!job.feasible_count && "breaks a limit", burdened.length > 0 && burdenInWords(burdened)];
  const words = drawbacks.filter(Boolean).join(" and ");
  return words ? [`But the plan ${words}.`] : [];
}

/**
 * A headline of at most three sentences, and the small print that goes below it.
 * @param {Asked} asked
 * @param {Record<string, Measure>} measures
 * @param {{ values: Values, details?: Fields }} plan
 */
export function summaryOf(asked, measures, { values, details = {} }) {
  const { job, failureKinds } = asked;
  const effort = job.objectives.find((name) => measures[name].effort && job.objectives.length > 1);
  const aims = job.objectives.filter((name) => name !== effort);
  const subject = subjectOf(job, measures, values, effort);
  const headline = [];
  const smallPrint = [];
  if (needsDetails(job) && details.congested) {
    headline.push(...reliefSentences(subject, /** @type {Congestion} */ (details), asked));
    const hasMoreToSay = aims.some((name) => values[name] || !(name in EXCESS_MEASURES));
    if (hasMoreToSay) smallPrint.push(valuesInWords(THE_PLAN, job, measures, values, aims));
  } else {
    headline.push(valuesInWords(subject, job, measures, values, aims));
  }
  headline.push(...drawbackSentences(job, details.burdened ?? []));
  if (aims.some((name) => AFTER_FAILURES.includes(name))) smallPrint.push(scopeInWords(failureKinds));
  smallPrint.push(...exemptionSentences(details.channels ?? []));
  return { headline: headline.join(" "), smallPrint: smallPrint.join(" ") };
}

/** @param {string[]} failureKinds */
const scopeInWords = (failureKinds) =>
  failureKinds.length ? `That covers any one ${anyOf(failureKinds)}.` : "No failure was tried.";
