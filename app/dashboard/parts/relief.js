// @ts-check
// A plan against its targets, in words: "9 policies bring 14 of 16 links under 80%; the other two need capacity."
import { countLinks, exemptLinks, linksOf } from "./congestion.js";
import { EXCESSES, excessesAmong, OCCASIONS } from "./targets.js";
import { counted, percent, withUnit } from "./units.js";

/**
 * @typedef {import("./congestion.js").LinkCounts} LinkCounts
 * @typedef {(verb: string) => string} Subject gives the words up to the verb, such as "9 policies bring"
 */

/** @type {Subject} */
export const THE_PLAN = (verb) => `The plan ${verb}s`;

const NUMERALS = ["none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"];

/** @param {number} count */
const spelled = (count) => NUMERALS[count] ?? count.toLocaleString("en");

/** @param {number} count */
const allOf = (count) => (count === 2 ? "both" : `all ${spelled(count)}`);

/**
 * A plan that congests a link gets no credit for those that it relieves, since the two counts would not add up.
 * @param {LinkCounts} counts
 */
const isPureRelief = ({ today, total, added }) => total < today && !added;

/**
 * Which of the links above the target are new, and which are proven to need capacity.
 * @param {LinkCounts} counts
 * @param {string} lack what they need
 */
function remainderInWords(counts, lack) {
  const { total, added, needing } = counts;
  /** @type {[number, string][]} */
  const claims = [
    [added, `${added === 1 ? "is" : "are"} newly congested`],
    [needing, `${needing === 1 ? "needs" : "need"} ${lack}`],
  ];
  const made = claims.filter(([count]) => count > 0);
  if (!made.length) return "";
  const others = isPureRelief(counts) && `the other ${spelled(total)}`;
  const [[count, claim]] = made;
  if (made.length === 1 && count === total) {
    const all = total === 1 ? "it" : allOf(total);
    return `; ${others || all} ${claim}`;
  }
  const shares = made.map(([some, each]) => `${spelled(some)} ${each}`);
  return `; of ${others || "those"}, ${shares.join(" and ")}`;
}

/**
 * @param {Subject} subject
 * @param {LinkCounts} counts
 * @param {{ under: string, over: string }} target
 */
function effectInWords(subject, counts, { under, over }) {
  const { today, total, added } = counts;
  if (!today && !total) return `${subject("keep")} every link ${under}`;
  if (!isPureRelief(counts)) {
    const before = added ? ` (${today ? today.toLocaleString("en") : "none"} today)` : "";
    return `${subject("leave")} ${counted(total, "link")} ${over}${before}`;
  }
  const all = today === 1 ? "the one congested link" : `${allOf(today)} congested links`;
  const some = `${(today - total).toLocaleString("en")} of ${counted(today, "link")}`;
  return `${subject("bring")} ${total ? some : all} ${under}`;
}

/**
 * A link is under the target only if it is in every failure, but over it if it is in one.
 * @param {number} target
 * @param {boolean} isAfterFailures
 * @param {boolean} isOneOfTwo
 */
function sidesOf(target, isAfterFailures, isOneOfTwo) {
  const share = withUnit(percent(), target);
  if (isAfterFailures) {
    return { under: `under ${share} after any single failure`, over: `over ${share} after a failure` };
  }
  const when = isOneOfTwo ? " with no failure" : "";
  return { under: `under ${share}${when}`, over: `over ${share}${when}` };
}

/**
 * One sentence for each target that the job aims at, and for each that the plan takes a link over.
 * @param {Subject} subject
 * @param {Congestion} details
 * @param {Asked} asked
 */
export function reliefSentences(subject, details, { job, targets, failureKinds }) {
  const aims = excessesAmong(job.objectives);
  const lack = job.problem_type === "capacity" ? "more capacity" : "capacity";
  const harmed = EXCESSES.filter((excess) => countLinks(details, excess).added > 0);
  const told = [...new Set([...aims, ...harmed])];
  return told.map((excess, place) => {
    const counts = countLinks(details, excess);
    const isAfterFailures = excess === "failure_excess" && failureKinds.length > 0;
    const sides = sidesOf(targets[excess], isAfterFailures, told.length > 1);
    const who = place === 0 ? subject : THE_PLAN;
    return `${effectInWords(who, counts, sides)}${remainderInWords(counts, lack)}.`;
  });
}

/**
 * "takes an exempt link from 55% to 181% with no failure"
 * @param {BurdenedChannel[]} burdened with the worst first
 */
export function burdenInWords(burdened) {
  const [{ utilization_today, utilization, objective }] = burdened;
  const [before, after] = [utilization_today, utilization].map((share) => withUnit(percent(), share));
  const rise = `from ${before} to ${after} ${OCCASIONS[objective]}`;
  const { size } = linksOf(burdened);
  if (size === 1) return `takes an exempt link ${rise}`;
  return `loads ${counted(size, "exempt link")} above a target, the worst ${rise}`;
}

/**
 * No figure of a job covers its exempt links, so whatever sums up a plan must own to them.
 * @param {Channel[]} channels
 */
export function exemptionSentences(channels) {
  const { size } = exemptLinks(channels);
  return size ? [`Peaks, excesses and counts leave out ${counted(size, "exempt link")}.`] : [];
}
