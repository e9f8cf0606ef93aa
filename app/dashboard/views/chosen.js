// @ts-check
// Keeps a job's sentence and its plan's panel on the chosen plan.
import { get } from "../parts/api.js";
import { fill, h, showError, waiting } from "../parts/dom.js";
import { latestOnly } from "../parts/latest.js";
import { todayOf } from "../parts/scatter.js";
import { needsDetails, summaryOf } from "../parts/sentence.js";
import { PROBLEMS } from "../problems/index.js";
import { planPanel } from "./plan.js";

const NO_PLAN_EXISTS = "No search could find one. Raise a limit to see a plan.";
const NO_PLAN_FOUND =
  "Raise a limit to see a plan. Or ask again with a longer time, under Algorithm settings: such a plan may exist.";

/**
 * @param {Omit<import("./plan.js").PlanContext, "solution" | "other">} context
 * @param {{ headline: HTMLElement, smallPrint: HTMLElement }} verdict
 * @param {HTMLElement} panel
 */
export function showChosenPlans(context, verdict, panel) {
  const { job, selection, signal } = context;
  const { measures } = PROBLEMS[job.problem_type];
  /** @type {(index: number) => Promise<Solution>} */
  const solutionAt = (index) => get(`jobs/${job.id}/solutions/${index}`, signal);
  /** @type {Promise<Solution | undefined> | undefined} */
  const today =
    todayOf(job) &&
    get(`jobs/${job.id}/current`, signal).catch((error) => {
      if (!signal.aborted) showError(`Today's plan could not be worked out: ${error.message}`);
    });
  const wanted = () => `${selection.chosen()} against ${selection.compared()}`;
  let shown = "";
  let shownSummary = { headline: "", smallPrint: "" };

  /** @param {{ headline: string, smallPrint?: string }} summary */
  function say({ headline, smallPrint }, isStale = false) {
    fill(verdict.headline, headline);
    fill(verdict.smallPrint, smallPrint);
    for (const element of Object.values(verdict)) element.ariaBusy = `${isStale}`;
  }

  /** A sentence that counts links comes with its plan. Until then the last one stays, dimmed as its panel is. */
  function sumUp() {
    const index = selection.chosen();
    const isLoaded = wanted() === shown;
    const isWaiting = index !== null && !isLoaded && needsDetails(job);
    if (index === null) say({ headline: "Choosing a plan…" });
    else if (isWaiting) say(shown ? shownSummary : { headline: "Working out the plan…" }, true);
    else say(isLoaded ? shownSummary : summaryOf(context, measures, selection.plans[index]));
  }

  const load = latestOnly(async (isOutdated) => {
    const [index, compared] = [selection.chosen(), selection.compared()];
    if (index === null || wanted() === shown) return;
    const [solution, other] = await Promise.all([
      solutionAt(index),
      compared === null ? today : solutionAt(compared),
    ]);
    if (isOutdated()) return;
    fill(panel, planPanel({ ...context, solution, other }));
    [shown, panel.inert] = [wanted(), false];
    shownSummary = summaryOf(context, measures, solution);
    sumUp();
  });

  selection.listen(() => {
    if (!selection.plans.some(selection.isWithin)) {
      say({ headline: "No plan is within your limits." });
      const isProved = [...selection.limits].some(
        ([name, limit]) => limit != null && limit < (job.bounds[name] ?? 0),
      );
      const advice = isProved ? NO_PLAN_EXISTS : NO_PLAN_FOUND;
      fill(panel, h("section.card", h("p.muted", advice)));
      [shown, panel.inert] = ["", false];
      return load();
    }
    sumUp();
    if (!shown) fill(panel, h("section.card", waiting("Working out the plan…")));
    panel.inert = wanted() !== shown; // nothing can be taken from a plan that is no longer the chosen one
    return load();
  });
}
