// @ts-check
// Capacities and metrics that are only stand-ins. They are never shown as facts.
import { get } from "./api.js";

/**
 * What a plan or a simulation for this network rests on, in sentences.
 * @param {string} networkId
 * @param {boolean} followsMetrics whether the traffic takes the IGP's paths
 * @param {AbortSignal} signal
 */
export async function assumptionsOf(networkId, followsMetrics, signal) {
  /** @type {Assumptions} */
  const { capacity, metric } = await get(`networks/${networkId}/assumptions`, signal);
  return [capacity, followsMetrics && metric].flatMap((text) => (text ? asSentence(text) : []));
}

/** @param {string} text */
export const asSentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

/** @type {(value: string, isAssumed: boolean) => string} */
export const markedIfAssumed = (value, isAssumed) => (isAssumed ? `${value} (assumed)` : value);
