// @ts-check
// The front against two objectives. Only our own labels and numbers reach Plotly, which reads markup.
import { h } from "./dom.js";
import { BLUE, GREY, ORANGE } from "./palette.js";
import { scaled, titled, withUnit } from "./units.js";

/**
 * @typedef {Partial<SolutionSummary> & { values: Values }} Plotted a running job's plans have values alone
 *
 * @typedef {object} FrontPicture
 * @property {Job} job
 * @property {Record<string, Measure>} measures
 * @property {string[]} axes
 * @property {Plotted[]} plans
 * @property {(plan: Plotted) => boolean} isWithin
 * @property {number | null} recommended
 * @property {number[]} chosen the plan, and any that it is compared with
 */

const FAR = 3; // in ranges of the front: a mark beyond that would squash it, and stands at the edge instead

/**
 * Today's values; for a routing that has no current paths, those of ECMP over the cheapest paths by link cost.
 * @param {Job} job
 * @returns {Values | undefined}
 */
export const todayOf = ({ baseline }) => baseline.current ?? baseline.ecmp;

/** @param {FrontPicture} picture */
export function frontFigure({ axes, measures, plans, isWithin, recommended, chosen, job }) {
  /** @type {(values: Values, axis: number) => number | null} */
  const at = (values, axis) => {
    const value = values[axes[axis]];
    return value == null ? null : scaled(measures[axes[axis]], value);
  };
  /** @type {(value: number | null, axis: number) => number | null} */
  const nearby = (value, axis) => {
    const known = plans.flatMap((plan) => at(plan.values, axis) ?? []);
    const [low, high] = [Math.min(...known), Math.max(...known)];
    const reach = Math.max(FAR * (high - low), high);
    return value == null || !known.length ? value : Math.min(value, high + reach);
  };
  /** @type {(name: string, items: Plotted[], marker: object) => object} */
  const trace = (name, items, marker) => ({
    name,
    marker,
    mode: "markers",
    hoverinfo: "text",
    cliponaxis: false,
    x: items.map(({ values }) => at(values, 0)),
    y: items.map(({ values }) => at(values, 1)),
    customdata: items.map(({ index }) => index),
    text: items.map(({ index, values }) =>
      [
        index == null ? name : `Plan ${index}`,
        ...job.objectives.map((each) => `${measures[each].label}: ${withUnit(measures[each], values[each])}`),
      ].join("<br>"),
    ),
  });
  const numbered = (/** @type {number | null | undefined} */ index) =>
    plans.filter((plan) => index != null && plan.index === index);
  const within = plans.filter(isWithin);
  const traces = [
    trace(
      "Beyond your limits",
      plans.filter((plan) => !isWithin(plan)),
      { color: GREY, size: 6, opacity: 0.4 },
    ),
    trace(
      "Plans",
      within.filter((plan) => plan.feasible !== false),
      { color: BLUE, size: 8 },
    ),
    trace(
      "Infeasible",
      within.filter((plan) => plan.feasible === false),
      { color: BLUE, size: 8, symbol: "circle-open" },
    ),
    trace("Recommended", numbered(recommended), { color: ORANGE, size: 15, symbol: "star" }),
    trace("Chosen", numbered(chosen[0]), {
      color: ORANGE,
      size: 24,
      symbol: "circle-open",
      line: { width: 2.5 },
    }),
    trace("Compared", numbered(chosen[1]), {
      color: GREY,
      size: 22,
      symbol: "diamond-open",
      line: { width: 2 },
    }),
  ];
  const today = todayOf(job);
  if (today) {
    const [x, y] = [0, 1].map((axis) => nearby(at(today, axis), axis));
    const name = x === at(today, 0) && y === at(today, 1) ? "Today" : "Today, off the scale";
    traces.unshift({
      ...trace(name, [{ values: today }], { color: GREY, size: 15, symbol: "square" }),
      x: [x],
      y: [y],
    });
  }
  const bounded = [0, 1].filter((axis) => at(job.bounds, axis));
  const shapes = bounded.map((axis) => {
    const [along, across] = axis ? "yx" : "xy";
    return {
      type: "line",
      name: "Proven bound",
      showlegend: axis === bounded[0],
      line: { color: GREY, width: 1.5, dash: "dash" },
      [`${along}0`]: at(job.bounds, axis),
      [`${along}1`]: at(job.bounds, axis),
      [`${across}0`]: 0,
      [`${across}1`]: 1,
      [`${across}ref`]: "paper",
    };
  });
  const [xaxis, yaxis] = axes.map((name) => ({
    title: { text: titled(measures[name]) },
    gridcolor: "#7d889633",
    zeroline: false,
    automargin: true,
    fixedrange: matchMedia("(pointer: coarse)").matches,
  }));
  const layout = {
    xaxis,
    yaxis,
    shapes,
    showlegend: true,
    hovermode: "closest",
    uirevision: `${axes}`,
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
    margin: { l: 10, r: 14, t: 10, b: 10 },
    font: { family: "system-ui, sans-serif", size: 12 },
  };
  return { data: traces, layout };
}

/** @param {(index: number, isCompared: boolean) => void} onPick */
export function scatter(onPick) {
  const element = h("div.scatter", {
    role: "img",
    "aria-label": "The front as a scatter plot. The table lists the same plans.",
  });
  let isListening = false;

  /** @param {FrontPicture} picture */
  async function show(picture) {
    const { data, layout } = frontFigure(picture);
    const plot = /** @type {Fields} */ (await Plotly.react(element, data, layout, { displayModeBar: false }));
    if (isListening) return;
    isListening = true;
    new ResizeObserver(() => element.offsetWidth && Plotly.Plots.resize(element)).observe(element);
    plot.on(
      "plotly_click",
      (/** @type {Fields} */ { points: [{ customdata }], event }) =>
        customdata != null && onPick(customdata, event.shiftKey),
    );
  }
  return Object.assign(element, { show });
}
