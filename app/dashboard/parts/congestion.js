// @ts-check
// A plan's congestion, link by link. Its details list channels, of which a link may have two.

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
 * How many links a plan relieves, leaves above one target, and takes above it.
 * @param {Congestion} details
 * @param {Excess} excess
 */
export function countLinks(details, excess) {
  const congested = details.congested.filter((channel) => channel.objective === excess);
  const relieved = details.relieved.filter((channel) => channel.objective === excess);
  const today = linksOf([...relieved, ...congested.filter((channel) => !channel.is_new)]);
  const left = congested.filter((channel) => today.has(channel.link));
  const needing = linksOf(left.filter(needsCapacity));
  const inBottleneck = linksOf(
    left.filter((channel) => isInBottleneck(channel) && !needing.has(channel.link)),
  );
  return {
    today: today.size,
    left: linksOf(left).size,
    needing: needing.size,
    inBottleneck: inBottleneck.size,
    added: linksOf(congested).size - linksOf(left).size,
  };
}

/** @typedef {ReturnType<typeof countLinks>} LinkCounts */
