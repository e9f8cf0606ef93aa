// @ts-check
// A plan's congestion, link by link. Its details list channels, of which a link may have two.
import { EXCESS_FOR_PEAK } from "./targets.js";

/** @param {{ link: string }[]} channels */
export const linksOf = (channels) => new Set(channels.map((channel) => channel.link));

/** @param {Channel[]} channels */
export const exemptLinks = (channels) => linksOf(channels.filter((channel) => channel.is_exempt));

/**
 * Whether it is proven that no routing relieves this very channel.
 * @param {CongestedChannel} channel
 */
export const needsCapacity = (channel) => channel.needs_capacity === true && channel.cut.length <= 1;

/**
 * Whether the proof is only that several links lack capacity together. Routing may choose which stay full.
 * @param {CongestedChannel} channel
 */
export const isInBottleneck = (channel) => channel.needs_capacity === true && !needsCapacity(channel);

/**
 * The links that hide the others from a job's peak, and that are safe to exempt. The search takes an exempt
 * link for free room, which is harmless only if the link is the one way across even with no failure.
 * @param {Job} job
 * @param {CongestedChannel[]} congested
 */
export function exemptableLinks(job, congested) {
  const hasPeak = job.objectives.some((name) => name in EXCESS_FOR_PEAK);
  if (!hasPeak || job.problem_type === "capacity") return linksOf([]);
  return linksOf(congested.filter((channel) => channel.objective === "excess" && needsCapacity(channel)));
}

/**
 * How many links are above one target today and with a plan. Those `added` and `needing` are among the `total`.
 * @param {Congestion} details
 * @param {Excess} excess
 */
export function countLinks(details, excess) {
  const congested = details.congested.filter((channel) => channel.objective === excess);
  const relieved = details.relieved.filter((channel) => channel.objective === excess);
  const today = linksOf([...relieved, ...congested.filter((channel) => !channel.is_new)]);
  return {
    today: today.size,
    total: linksOf(congested).size,
    added: linksOf(congested.filter((channel) => !today.has(channel.link))).size,
    needing: linksOf(congested.filter(needsCapacity)).size,
  };
}

/** @typedef {ReturnType<typeof countLinks>} LinkCounts */
