// @ts-check
// A plan against its targets, in words: "9 policies bring 14 of 16 links under 80%; the other two need capacity."
import { countLinks, exemptLinks } from "./congestion.js";
import { EXCESSES, excessesAmong, targetInWords } from "./targets.js";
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
 * What is proven of the links that stay above the target. Of the rest, nothing is claimed.
 * @param {LinkCounts} counts
 * @param {string} lack what they need
 */
function proofInWords({ today, left, needing, inBottleneck }, lack) {
  /** @type {[number, string][]} */
  const claims = [
    [needing, `${needing === 1 ? "needs" : "need"} ${lack}`],
    [inBottleneck, `${inBottleneck === 1 ? "is" : "are"} in a bottleneck that needs ${lack}`],
  ];
  const proven = claims.filter(([count]) => count > 0);
  if (!proven.length) return "";
  const hasRelieved = left < today;
  const others = `the other ${spelled(left)}`;
  const [[count, claim]] = proven;
  if (count === left) {
    const all = left === 1 ? "it" : allOf(left);
    return `; ${hasRelieved ? others : all} ${claim}`;
  }
  const shares = proven.map(([some, each]) => `${spelled(some)} ${each}`);
  return `; of ${hasRelieved ? others : "those"}, ${shares.join(" and ")}`;
}

/**
 * @param {Subject} subject
 * @param {LinkCounts} counts
 * @param {{ under: string, over: string }} target
 */
function effectInWords(subject, { today, left, added }, { under, over }) {
  if (!today) return added ? `Today no link is ${over}` : `${subject("keep")} every link ${under}`;
  if (left === today) return `${subject("leave")} ${counted(left, "link")} ${over}`;
  if (left)
    return `${subject("bring")} ${(today - left).toLocaleString("en")} of ${counted(today, "link")} ${under}`;
  const all = today === 1 ? "the one congested link" : `${allOf(today)} congested links`;
  return `${subject("bring")} ${all} ${under}`;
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
  const effects = aims.map((excess, place) => {
    const counts = countLinks(details, excess);
    const isAfterFailures = excess === "failure_excess" && failureKinds.length > 0;
    const sides = sidesOf(targets[excess], isAfterFailures, aims.length > 1);
    const who = place === 0 ? subject : THE_PLAN;
    return `${effectInWords(who, counts, sides)}${proofInWords(counts, lack)}.`;
  });
  const harms = EXCESSES.flatMap((excess) => {
    const { added } = countLinks(details, excess);
    return added
      ? `The plan newly takes ${counted(added, "link")} over ${targetInWords(targets, excess)}.`
      : [];
  });
  return [...effects, ...harms];
}

/**
 * No figure of a job covers its exempt links, so whatever sums up a plan must own to them.
 * @param {Channel[]} channels
 */
export function exemptionSentences(channels) {
  const { size } = exemptLinks(channels);
  return size ? [`That leaves out ${counted(size, "exempt link")}.`] : [];
}
