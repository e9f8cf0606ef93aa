// @ts-check
// What files bring besides a network and its traffic: a job's problem, offers and measured loads.
import { get } from "./api.js";

const JOB_KEY = "brought job";

/** The files on their way to the import's preview. */
export const dropped = { files: /** @type {File[]} */ ([]) };

/** @type {Partial<Attachments> | null} */
let jobWithoutNetwork = null;

/**
 * The service stores what came with a network. A job that needs none is kept here until it is started.
 * @param {Partial<Attachments>} job
 */
export function keepJobWithoutNetwork({ problem, search }) {
  jobWithoutNetwork = { problem, search };
  try {
    sessionStorage.setItem(JOB_KEY, JSON.stringify(jobWithoutNetwork));
  } catch {
    sessionStorage.removeItem(JOB_KEY); // It is too large to outlast a reload.
  }
}

/**
 * @param {string} networkId or "" for a job without a network
 * @returns {Promise<Partial<Attachments>>}
 */
export async function broughtWith(networkId) {
  if (networkId) return get(`networks/${encodeURIComponent(networkId)}/attachments`);
  return jobWithoutNetwork ?? JSON.parse(sessionStorage.getItem(JOB_KEY) ?? "{}");
}
