// The front: its charts, the planner's limits, and the table of plans.
import { downloadButton, post } from "../parts/api.js";
import { h } from "../parts/dom.js";
import { choiceField } from "../parts/fields.js";
import { parallelCoordinates } from "../parts/parallel.js";
import { scatter } from "../parts/scatter.js";
import { numberColumn, table, textColumn } from "../parts/table.js";
import { withUnit } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";

const STEPS = 200;
const REFERENCES = { ecmp: "ECMP", current: "Today" };

export function frontPanel(job, onPick) {
  const { measures } = PROBLEMS[job.problem_type];
  const limits = {};
  const isWithin = (plan) => Object.entries(limits).every(([name, limit]) => (plan.values[name] ?? Infinity) <= limit);
  const state = { job, measures, isWithin, plans: [], chosen: [], axes: [job.objectives[0], job.objectives[1] ?? job.objectives[0]] };
  const [chart, lines, count] = [scatter(onPick), h("div"), h("h2.grow", "Waiting for the first plan…")];
  let list;

  function draw() {
    const within = state.plans.filter(isWithin);
    count.textContent = `${within.length}${within.length < state.plans.length ? ` of ${state.plans.length}` : ""} plans`;
    if (job.objectives.length > 2) lines.replaceChildren(parallelCoordinates(state, onPick));
    const focused = document.activeElement.ariaLabel;
    list?.show(within);
    [...(list?.querySelectorAll("td button") ?? [])].find((button) => button.ariaLabel === focused)?.focus({ preventScroll: true });
    return chart.show(state);
  }

  function axisField(label, axis) {
    const field = choiceField(label, job.objectives.map((name) => [name, measures[name].label]), state.axes[axis]);
    field.classList.add("inline");
    field.input.onchange = () => {
      state.axes[axis] = field.read();
      return draw();
    };
    return field;
  }

  function slider(name) {
    const values = state.plans.map((plan) => plan.values[name]).filter((value) => value != null);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const shown = h("span", `${measures[name].label}: no limit`);
    const oninput = ({ target }) => {
      limits[name] = low + ((high - low) * target.value) / STEPS;
      if (+target.value === STEPS) delete limits[name];
      shown.textContent = `${measures[name].label}${name in limits ? ` ≤ ${withUnit(measures[name], limits[name])}` : ": no limit"}`;
      return draw();
    };
    const onchange = async () => {
      state.knee = state.plans.some(isWithin) ? (await post(`jobs/${job.id}/select`, { limits })).items[0].index : null;
      return draw();
    };
    return high > low && h("label", shown, h("input", { type: "range", max: STEPS, value: STEPS, oninput, onchange }));
  }

  function references() {
    const describe = (values) => job.objectives.filter((name) => name in values)
      .map((name) => `${measures[name].label.toLowerCase()} ${withUnit(measures[name], values[name])}`).join(", ");
    const rows = [["Proven bounds", state.job.bounds], ...Object.entries(state.job.baseline).map(([name, v]) => [REFERENCES[name], v])];
    return h("div.legend", rows.filter(([, values]) => describe(values)).map(([label, values]) => h("p", h("b", `${label}: `), describe(values))));
  }

  function planTable() {
    const action = (label, plan, alongside) =>
      h("button", { "aria-label": `${label} plan ${plan.index}`, onclick: () => onPick(plan.index, alongside) }, label);
    const remark = (plan) => [plan.index === state.knee && " ★ knee", !plan.feasible && " infeasible"].filter(Boolean).join(",");
    const columns = [
      textColumn("Plan", (plan) => plan.index, (plan) => `${plan.index}${remark(plan)}`),
      ...job.objectives.map((name) => numberColumn(measures[name], (plan) => plan.values[name])),
      { title: "", isNumber: true, show: (plan) => [action("Show", plan, false), " ", action("Compare", plan, true)] },
    ];
    return table(columns, [], (plan) => state.chosen.includes(plan.index));
  }

  const heading = h("div.row", count, job.objectives.length > 2 && [axisField("Across", 0), axisField("Up", 1)]);
  const element = h("section.card", heading, chart, job.objectives.length > 2 && lines);
  return Object.assign(element, {
    preview(values) {
      state.plans = values.map((each) => ({ values: each }));
      return draw();
    },
    complete(ended, plans, knee) {
      Object.assign(state, { job: ended, plans, knee });
      list = planTable();
      heading.append(downloadButton("Front as CSV", `jobs/${job.id}/solutions?format=csv`, "front.csv"));
      element.append(references(), h("div.fields", job.objectives.map(slider)), list);
    },
    choose(chosen) {
      state.chosen = chosen;
      const drawn = draw();
      const row = list.querySelector("tr.chosen");
      if (row && Math.abs(row.offsetTop - list.scrollTop - 170) > 140) list.scrollTop = row.offsetTop - 170;
      return drawn;
    },
    resize: () => Plotly.Plots.resize(chart),
  });
}
