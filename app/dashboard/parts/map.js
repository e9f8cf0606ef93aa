// The network as a drawing that pans and zooms, by pointer or by keyboard.
import { h, svg } from "./dom.js";
import { layOut } from "./layout.js";
import { mbps, ms, withUnit } from "./units.js";

const [WIDTH, HEIGHT] = [660, 400]; // the drawing is fitted into these
const [SIDE_MARGIN, MARGIN] = [85, 22]; // labels need room
const MOST_LABELS = 60;
export const IDLE = { colour: "#c3ccd6", width: 1, dash: "2 4" };
/** Okabe and Ito's colours, which stay apart with colour blindness. */
export const CATEGORIES = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#17212e", "#a69c00"];
/** Width grows with utilisation too, so colour is never the only sign. */
export const BANDS = [
  { below: 0.25, label: "under 25%", colour: "#b3cde3", width: 1.5 },
  { below: 0.5, label: "25–50%", colour: "#5b9bd0", width: 2.5 },
  { below: 0.75, label: "50–75%", colour: "#17406f", width: 3.5 },
  { below: 1 + 1e-9, label: "75–100%", colour: "#e69f00", width: 5 },
  { below: Infinity, label: "over 100%", colour: "#b2182b", width: 6, dash: "7 8" },
];
export const bandOf = (utilization) => BANDS.find((band) => utilization < band.below);

const layouts = new WeakMap();

function placesOf(network) {
  if (!layouts.has(network)) {
    const points = layOut(network);
    const [xs, ys] = [0, 1].map((axis) => [...points.values()].map((point) => point[axis]));
    const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    const scale = Math.min(WIDTH / (right - left || 1), HEIGHT / (bottom - top || 1));
    for (const [id, [x, y]] of points) points.set(id, [(x - (left + right) / 2) * scale, (y - (top + bottom) / 2) * scale]);
    layouts.set(network, points);
  }
  return layouts.get(network);
}

/** `paint` may have link(link) and node(node), which give a style, more `lines`, and a `legend`. */
export function networkMap(network, paint = {}) {
  const places = placesOf(network);
  const isDense = network.nodes.length > MOST_LABELS;
  const drawnBetween = new Map();
  const stroke = ({ source, target }, { colour, width, dash, title }) => {
    const [a, b] = [source, target].sort().map((id) => places.get(id));
    const earlier = drawnBetween.get(`${a}|${b}`) ?? 0;
    drawnBetween.set(`${a}|${b}`, earlier + 1);
    const bend = 0.12 * Math.ceil(earlier / 2) * (-1) ** earlier; // parallel links fan out
    const via = [(a[0] + b[0]) / 2 + bend * (b[1] - a[1]), (a[1] + b[1]) / 2 - bend * (b[0] - a[0])];
    const style = { stroke: colour, "stroke-width": width * (isDense ? 0.6 : 1), "stroke-dasharray": dash };
    return svg("path", { d: `M${a}Q${via} ${b}`, ...style }, svg("title", title));
  };
  const links = network.links.map((link) => {
    const title = `${link.id}: ${withUnit(mbps(), link.capacity)}, ${withUnit(ms(), link.delay)}`;
    return [link, { colour: "#8698ab", width: 1.8, title, ...paint.link?.(link) }];
  });
  const lines = [...links.filter(([, style]) => style.width).sort((a, b) => a[1].width - b[1].width), ...(paint.lines ?? []).map((line) => [line, line])];
  const nodes = network.nodes.map((node) => {
    const [x, y] = places.get(node.id);
    const { colour = "#3d4b5c", radius = 4, title = "" } = paint.node?.(node) ?? {};
    const dot = svg("circle", { cx: x, cy: y, fill: colour }, svg("title", `${node.name ?? node.id} ${title}`));
    dot.style.setProperty("--radius", `${radius * (isDense ? 0.55 : 1)}px`);
    return [dot, !isDense && svg("text", { x, y, dx: "0.6em", dy: "-0.5em" }, node.name ?? node.id)];
  });
  const label = "The network. Arrow keys move it; plus and minus zoom.";
  const drawing = svg("svg.map", { role: "img", tabindex: 0, "aria-label": label }, lines.map((line) => stroke(...line)), nodes);
  const reach = (axis) => Math.max(...[...places.values()].map((point) => point[axis]));
  makeMovable(drawing, 2 * (reach(0) + (isDense ? MARGIN : SIDE_MARGIN)), 2 * (reach(1) + MARGIN));
  const key = (paint.legend ?? []).map(({ colour, label }) => h("span", h("i", { style: `background: ${colour}` }), label));
  return h("div.stack", drawing, key.length > 0 && h("div.row.legend", key));
}

function makeMovable(drawing, width, height) {
  let [x, y, zoom] = [0, 0, 1];
  const move = (dx, dy, factor = 1) => {
    [x, y, zoom] = [x + dx * zoom, y + dy * zoom, Math.min(Math.max(zoom * factor, 0.01), 1.5)];
    drawing.setAttribute("viewBox", `${x - (width * zoom) / 2} ${y - (height * zoom) / 2} ${width * zoom} ${height * zoom}`);
    if (factor !== 1 || !(dx || dy)) drawing.style.setProperty("--zoom", zoom);
  };
  const keys = { ArrowLeft: [-40, 0], ArrowRight: [40, 0], ArrowUp: [0, -40], ArrowDown: [0, 40], "+": [0, 0, 0.8], "-": [0, 0, 1.25] };
  const act = (event, step) => step && (event.preventDefault(), move(...step));
  drawing.onkeydown = (event) => act(event, keys[event.key]);
  // Only once it has the focus, so that scrolling the page past it does not zoom.
  drawing.onwheel = (event) => act(event, document.activeElement === drawing && [0, 0, event.deltaY > 0 ? 1.15 : 0.87]);
  drawing.onpointermove = (event) => {
    const pixel = 1 / drawing.getScreenCTM().a / zoom;
    act(event, event.buttons === 1 && [-event.movementX * pixel, -event.movementY * pixel]);
  };
  move(0, 0);
}
