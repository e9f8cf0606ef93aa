// @ts-check
// The front: its charts, the planner's limits, and the table of plans.
import { request, save } from "../parts/api.js";
import { button, fill, h } from "../parts/dom.js";
import { choiceField, numberField } from "../parts/fields.js";
import { parallelCoordinates } from "../parts/parallel.js";
import { scatter, todayOf } from "../parts/scatter.js";
import { numberColumn, table, textColumn } from "../parts/table.js";
import { counted, withUnit } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";

/** @typedef {import("./selection.js").PlanSelection} PlanSelection */

const RECOMMENDING =
  "★ meets your limits with the least effort. With no limit, it ends all or most of any overload, or is the best trade-off.";

/**
 * A box to type a limit in, and a slider that stops at each plan's value.
 * @param {string} name
 * @param {Measure} measure
 * @param {PlanSelection} selection
 */
function limitField(name, measure, { plans, limits, setLimit }) {
  const stops = [...new Set(plans.flatMap((plan) => plan.values[name] ?? []))].sort((a, b) => a - b);
  const box = numberField({ ...measure, label: `${measure.label}, at most` }, limits.get(name), "no limit");
  const slider = h("input", {
    type: "range",
    max: stops.length,
    "aria-label": `Limit on ${measure.label.toLowerCase()}`,
  });
  const follow = () => {
    const limit = limits.get(name);
    slider.valueAsNumber =
      limit == null
        ? stops.length
        : Math.max(
            stops.findLastIndex((stop) => stop <= limit),
            0,
          );
  };
  slider.oninput = () => {
    box.write(stops[slider.valueAsNumber]);
    return setLimit(name, stops[slider.valueAsNumber] ?? null);
  };
  box.input.oninput = () => {
    const settled = setLimit(name, box.read());
    follow();
    return settled;
  };
  follow();
  return stops.length > 1 && h("div.stack.limit", box, slider);
}

/**
 * @param {Job} job
 * @param {PlanSelection} selection
 */
async function saveFront(job, { plans, isWithin }) {
  const bytes = await (await request(`jobs/${job.id}/solutions?format=csv`)).arrayBuffer();
  const [titles, ...rows] = new TextDecoder("utf-8", { ignoreBOM: true })
    .decode(bytes)
    .trimEnd()
    .split(/\r?\n/);
  const kept = [titles, ...rows.filter((_, index) => isWithin(plans[index]))];
  save(
    new Blob(
      kept.map((row) => `${row}\r\n`),
      { type: "text/csv" },
    ),
    "front.csv",
  );
}

/**
 * Today's values and the bounds, which the chart marks too.
 * @param {Job} job
 */
export function references(job) {
  const { measures } = PROBLEMS[job.problem_type];
  /** @type {(label: string, values?: Values) => Content} */
  const line = (label, values = {}) => {
    const known = job.objectives.filter((name) => name in values && (values[name] || !measures[name].effort));
    const text = known.map(
      (name) => `${measures[name].label.toLowerCase()} ${withUnit(measures[name], values[name])}`,
    );
    return known.length > 0 && h("p", h("b", `${label}: `), text.join(", "));
  };
  return h(
    "div.legend",
    line(job.baseline.current ? "Today" : "ECMP by link cost", todayOf(job)),
    line("No plan gets below", job.bounds),
  );
}

/** @param {Job} job */
export function frontPanel(job) {
  const { measures } = PROBLEMS[job.problem_type];
  const { objectives } = job;
  /** @type {import("../parts/scatter.js").FrontPicture} */
  const picture = {
    job,
    measures,
    plans: [],
    chosen: [],
    recommended: null,
    isWithin: () => true,
    axes: [objectives[0], objectives[1] ?? objectives[0]],
  };
  /** @type {PlanSelection["pick"]} */
  let pick = () => {};
  const [chart, lines, count] = [
    scatter((index, isCompared) => pick(index, isCompared)),
    h("div"),
    h("h2.grow", "Waiting for the first plan…"),
  ];

  function draw() {
    const [within, all] = [picture.plans.filter(picture.isWithin).length, picture.plans.length];
    fill(count, within < all && `${within} of `, counted(all, "plan"));
    if (objectives.length > 2) fill(lines, parallelCoordinates(picture, pick));
    return chart.show(picture);
  }

  const axisFields = ["Across", "Up"].map((label, axis) => {
    const field = choiceField(
      label,
      objectives.map((name) => [name, measures[name].label]),
      picture.axes[axis],
    );
    field.classList.add("inline");
    field.onchange = () => {
      picture.axes[axis] = field.read();
      return draw();
    };
    return field;
  });

  /** @param {PlanSelection} selection */
  function planTable(selection) {
    /** @type {(label: string, plan: SolutionSummary, isCompared: boolean) => Content} */
    const picking = (label, { index }, isCompared) =>
      button(label, () => pick(index, isCompared), { "aria-label": `${label} plan ${index}` });
    /** @type {Column<SolutionSummary>[]} */
    const columns = [
      textColumn(
        "Plan",
        (plan) => plan.index,
        (plan) => [
          plan.index,
          plan.feasible && plan.index === selection.recommended() && " ★ recommended",
          !plan.feasible && h("span.alarm", " infeasible"),
        ],
      ),
      ...objectives.map((name) =>
        numberColumn(measures[name], (/** @type {SolutionSummary} */ plan) => plan.values[name]),
      ),
      {
        title: "",
        isNumber: true,
        show: (plan) => [picking("Show", plan, false), picking("Compare", plan, true)],
      },
    ];
    return table(columns, [], (plan) => plan.index === selection.chosen());
  }

  const heading = h("div.row", count, objectives.length > 2 && axisFields);
  const element = h("section.card.front", heading, chart, objectives.length > 2 && lines);
  return Object.assign(element, {
    /**
     * @param {Job} running
     * @param {Values[]} values
     */
    preview(running, values) {
      Object.assign(picture, { job: running, plans: values.map((each) => ({ values: each })) });
      return draw();
    },
    /**
     * @param {Job} ended
     * @param {PlanSelection} selection
     */
    complete(ended, selection) {
      const list = planTable(selection);
      pick = selection.pick;
      heading.append(button("These plans as CSV", () => saveFront(ended, selection)));
      element.append(
        references(ended),
        h(
          "div.fields",
          objectives.map((name) => limitField(name, measures[name], selection)),
        ),
        h("p.muted", RECOMMENDING),
        list,
      );
      selection.listen(() => {
        const { plans, isWithin } = selection;
        Object.assign(picture, {
          job: ended,
          plans,
          isWithin,
          recommended: ended.feasible_count ? selection.recommended() : null,
          chosen: [selection.chosen(), selection.compared()],
        });
        list.show(plans.filter(isWithin));
        const row = list.querySelector("tr.chosen");
        if (row instanceof HTMLElement && !list.contains(document.activeElement))
          list.scrollTop = row.offsetTop - list.clientHeight / 2;
        return draw();
      });
    },
    picture,
  });
}
