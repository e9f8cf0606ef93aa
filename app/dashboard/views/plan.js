// One plan: its values, its drawing, its weak spots and its downloads.
import { downloadButton } from "../parts/api.js";
import { h } from "../parts/dom.js";
import { networkMap } from "../parts/map.js";
import { number, withUnit } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";

function figure(measure, value, otherValue) {
  const difference = value != null && otherValue != null && value - otherValue;
  return h("div", h("dt", measure.label), h("dd", h("b", number(measure, value)), ` ${measure.unit}`,
    difference ? h("div.muted", `${difference > 0 ? "+" : "−"}${withUnit(measure, Math.abs(difference))}`) : null));
}

/** `other` is the plan that it stands beside, if any. */
export function planPanel({ job, network, solution, other, onKeep }) {
  const problem = PROBLEMS[job.problem_type];
  const address = `jobs/${job.id}/solutions/${solution.index}`;
  const { paint, sections } = problem.plan(solution.details, address);
  const formats = { CSV: "csv", JSON: "json", ...(network?.nodes.some((node) => node.lon != null) && { GeoJSON: "geojson" }) };
  const downloads = Object.entries(formats).map(([label, format]) =>
    downloadButton(label, `${address}?format=${format}`, `plan-${solution.index}.${format}`));
  const replan = h("a", { href: `#/networks/${job.network_id}?from=${job.id}&plan=${solution.index}` }, "Re-plan from here");
  return h("section.card",
    h("div.row", h("h2.grow", `Plan ${solution.index}`), other ? h("button", { onclick: onKeep }, "Keep this one") : "changes" in problem.measures && replan, downloads),
    h("dl.figures", job.objectives.map((name) => figure(problem.measures[name], solution.values[name], other?.values[name]))),
    solution.violations.map((text) => h("p.alarm", `Infeasible: ${text}`)),
    network && networkMap(network, paint),
    sections);
}
