// @ts-check
// The questions that a planner can ask. Each leads to the form for a job.
import { withQuery } from "../parts/address.js";
import { h } from "../parts/dom.js";
import { narrowedTo } from "../parts/failures.js";
import { PROBLEMS } from "../problems/index.js";

/**
 * @param {import("../parts/address.js").Query} query what the form starts with
 * @param {string[]} failureKinds that it will try
 * @param {(problem: ProblemView) => unknown} isOffered
 */
export function questionTiles(query, failureKinds, isOffered = (problem) => !problem.needsNoNetwork) {
  const tiles = Object.entries(PROBLEMS)
    .filter(([, problem]) => isOffered(problem))
    .flatMap(([type, { questions, summary, objectives: usual }]) =>
      questions.map(({ ask, about = summary, objectives = usual }) =>
        h(
          "a.tile",
          { href: withQuery(`#/new/${type}`, { ...query, objectives: objectives.join() }) },
          h("b", narrowedTo(ask, failureKinds)),
          h("span.muted", narrowedTo(about, failureKinds)),
        ),
      ),
    );
  return h("div.tiles", tiles);
}

/**
 * A question about failures stays the same, whether it is asked by the excess or by the peak.
 * @param {ProblemView} problem
 * @param {string[]} objectives
 */
export function questionOf({ questions }, objectives) {
  const asExcesses = objectives.map((name) => (name === "failure_utilization" ? "failure_excess" : name));
  const isAsked = (/** @type {Question} */ question) =>
    question.objectives?.every((name) => asExcesses.includes(name));
  return questions.find(isAsked) ?? questions[0];
}
