// Parallel coordinates: an axis for each objective, best at the bottom, and a line for each plan.
import { svg } from "./dom.js";
import { withUnit } from "./units.js";

const [WIDTH, TOP, BOTTOM, SIDE] = [640, 42, 190, 80];

export function parallelCoordinates({ measures, plans, isWithin, recommended, chosen, job }, onPick) {
  const axes = job.objectives.map((name, place) => {
    const values = plans.map((plan) => plan.values[name]).filter((value) => value != null);
    const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [];
    const x = SIDE + (place * (WIDTH - 2 * SIDE)) / (job.objectives.length - 1);
    const y = (value) => (value == null ? TOP : BOTTOM - ((value - low) / (high - low || 1)) * (BOTTOM - TOP));
    return { name, low, high, x, y };
  });
  const styleOf = (plan) => {
    if (chosen.includes(plan.index)) return ["var(--ink)", 3];
    if (recommended != null && plan.index === recommended) return ["#e69f00", 2.5];
    return isWithin(plan) ? ["#2f86d177", 1.1] : ["var(--line)", 1];
  };
  const lines = plans.toSorted((a, b) => styleOf(a)[1] - styleOf(b)[1]).map((plan) => {
    const [stroke, width] = styleOf(plan);
    const points = axes.map(({ name, x, y }) => `${x},${y(plan.values[name])}`).join(" ");
    const onclick = (event) => plan.index != null && onPick(plan.index, event.shiftKey);
    return svg("polyline", { points, style: `stroke: ${stroke}`, "stroke-width": width, onclick });
  });
  const rulers = axes.map(({ name, low, high, x }) => [
    svg("line", { x1: x, x2: x, y1: TOP, y2: BOTTOM, stroke: "#7d8896" }),
    svg("text", { x, y: 14, "font-weight": 600 }, measures[name].label),
    svg("text", { x, y: TOP - 8 }, withUnit(measures[name], high)),
    svg("text", { x, y: BOTTOM + 16 }, withUnit(measures[name], low)),
  ]);
  const frame = { viewBox: `0 0 ${WIDTH} ${BOTTOM + 22}`, role: "img", "aria-label": "The front in parallel coordinates" };
  return svg("svg.parallel", frame, lines, rulers);
}
