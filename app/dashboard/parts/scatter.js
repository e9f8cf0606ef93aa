// The front against two objectives. Only our own labels and numbers reach Plotly, which reads markup.
import { h } from "./dom.js";
import { scaled, titled, withUnit } from "./units.js";

const BASELINES = { ecmp: ["ECMP", "x"], current: ["Today", "square"] };
const FAR = 2; // in ranges of the front: a baseline beyond that would squash it, and is only listed

export function scatter(onPick) {
  const element = h("div.scatter", { role: "img", "aria-label": "The front as a scatter plot. The table lists the same plans." });
  let isListening = false;

  element.show = async ({ axes, measures, plans, isWithin, knee, chosen, job }) => {
    const at = (values, axis) => (values[axes[axis]] == null ? null : scaled(measures[axes[axis]], values[axes[axis]]));
    const describe = (values) => job.objectives.map((name) => `${measures[name].label}: ${withUnit(measures[name], values[name])}`);
    const trace = (name, items, marker, showlegend = true) => ({
      name, marker, mode: "markers", hoverinfo: "text", cliponaxis: false, showlegend: showlegend && items.length > 0,
      x: items.map(({ values }) => at(values, 0)),
      y: items.map(({ values }) => at(values, 1)),
      customdata: items.map(({ index }) => index),
      text: items.map(({ index, values }) => [index == null ? name : `Plan ${index}`, ...describe(values)].join("<br>")),
    });
    const isNear = (values) => [0, 1].every((axis) => {
      const known = plans.map((plan) => at(plan.values, axis));
      const [low, high] = [Math.min(...known), Math.max(...known)];
      return at(values, axis) != null && at(values, axis) <= high + FAR * (high - low || high);
    });
    const within = plans.filter(isWithin);
    const traces = [
      trace("Beyond your limits", plans.filter((plan) => !isWithin(plan)), { color: "#cdd5de", size: 7 }),
      trace("Plans", within.filter((plan) => plan.feasible !== false), { color: "#0b62a8", size: 8 }),
      trace("Infeasible", within.filter((plan) => plan.feasible === false), { color: "#b2182b", size: 8, symbol: "circle-open" }),
      trace("Knee", plans.filter((plan) => knee != null && plan.index === knee), { color: "#e69f00", size: 17, symbol: "star" }),
      trace("Chosen", plans.filter((plan) => chosen.includes(plan.index)), { color: "#17212e", size: 21, symbol: "circle-open" }),
      ...Object.entries(job.baseline).filter(([name, values]) => BASELINES[name] && isNear(values)).map(([name, values]) =>
        trace(BASELINES[name][0], [{ values }], { color: "#566474", size: 11, symbol: BASELINES[name][1] })),
    ];
    const bounded = [0, 1].filter((axis) => at(job.bounds, axis) != null);
    const shapes = bounded.map((axis) => {
      const [along, across, value] = [..."xyx".slice(axis, axis + 2), at(job.bounds, axis)];
      return {
        type: "line", name: "Proven bound", showlegend: axis === bounded[0], line: { color: "#566474", width: 1, dash: "dash" },
        [`${along}0`]: value, [`${along}1`]: value, [`${across}0`]: 0, [`${across}1`]: 1, [`${across}ref`]: "paper",
      };
    });
    const axis = (name) => ({ title: { text: titled(measures[name]) }, gridcolor: "#eceff3", zeroline: false, automargin: true });
    const layout = {
      xaxis: axis(axes[0]), yaxis: axis(axes[1]), shapes, showlegend: true, hovermode: "closest", uirevision: `${axes}`,
      legend: { orientation: "h", y: 1, yanchor: "bottom" }, margin: { l: 10, r: 12, t: 10, b: 10 },
      font: { family: "system-ui, sans-serif", size: 12, color: "#17212e" },
    };
    await Plotly.react(element, traces, layout, { displayModeBar: false, responsive: true });
    if (!isListening) {
      isListening = true;
      element.on("plotly_click", ({ points: [{ customdata }], event }) => customdata != null && onPick(customdata, event.shiftKey));
    }
  };
  return element;
}
