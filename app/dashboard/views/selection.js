// @ts-check
// Which plan is chosen. Every panel and every download of a job follows this one selection.
import { numberIn, remember } from "../parts/address.js";
import { post } from "../parts/api.js";
import { latestOnly } from "../parts/latest.js";

const SLACK = 1e-9; // as the service has it

/**
 * The chosen plan is the one that was picked, for as long as it keeps the limits; and otherwise the
 * one that the service recommends.
 * @param {Job} job
 * @param {SolutionSummary[]} plans
 * @param {Record<string, number>} ownLimits that the job had, and that all its plans keep
 * @param {ViewContext} context
 */
export function createSelection(job, plans, ownLimits, { query, signal }) {
  const keyOf = (/** @type {string} */ name) => `max.${name}`;
  const limits = new Map(job.objectives.map((name) => [name, numberIn(query, keyOf(name))]));
  /** @type {Record<"picked" | "compared" | "recommended", number | null>} */
  const state = { picked: numberIn(query, "plan"), compared: numberIn(query, "with"), recommended: null };
  /** @type {(() => unknown)[]} */
  const listeners = [];

  /** @param {{ values: Values }} plan */
  const isWithin = ({ values }) =>
    [...limits].every(([name, limit]) => limit == null || (values[name] ?? Infinity) <= limit + SLACK);
  /** @param {number | null} index */
  const ifWithin = (index) => (index != null && plans[index] && isWithin(plans[index]) ? index : null);

  function announce() {
    if (signal.aborted) return;
    [state.picked, state.recommended] = [ifWithin(state.picked), ifWithin(state.recommended)];
    if (!plans[state.compared ?? -1] || state.compared === (state.picked ?? state.recommended))
      state.compared = null;
    remember({
      plan: state.picked,
      with: state.compared,
      ...Object.fromEntries([...limits].map(([name, limit]) => [keyOf(name), limit])),
    });
    for (const listener of listeners) listener();
  }

  const recommend = latestOnly(async (isOutdated) => {
    if (!plans.some(isWithin)) return;
    const set = Object.fromEntries([...limits].filter(([, limit]) => limit != null));
    const wish = { method: "least_effort", limits: { ...ownLimits, ...set } };
    const { items } = await post(`jobs/${job.id}/select`, wish, signal);
    if (isOutdated()) return;
    state.recommended = items[0].index;
    announce();
  });

  const update = () => {
    announce();
    return recommend();
  };
  return {
    plans,
    limits,
    isWithin,
    update,
    recommended: () => state.recommended,
    chosen: () => state.picked ?? state.recommended,
    compared: () => state.compared,
    /** @param {() => unknown} listener */
    listen: (listener) => listeners.push(listener),
    /** @type {(name: string, limit: number | null) => Promise<void>} */
    setLimit(name, limit) {
      limits.set(name, limit);
      return update();
    },
    /** @type {(index: number | null, isCompared?: boolean) => void} */
    pick(index, isCompared = false) {
      if (isCompared) [state.picked, state.compared] = [state.picked ?? state.recommended, index];
      else if (ifWithin(index) !== null) state.picked = index;
      announce();
    },
  };
}

/** @typedef {ReturnType<typeof createSelection>} PlanSelection */
