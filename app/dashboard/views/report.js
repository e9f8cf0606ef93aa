// @ts-check
// A plan as one HTML file that needs nothing else: no script, no service and no key.
import { save } from "../parts/api.js";
import { card, h, warningList } from "../parts/dom.js";
import { createMap } from "../parts/map.js";
import { frontFigure } from "../parts/scatter.js";
import { summaryOf } from "../parts/sentence.js";
import { counted } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";
import { references } from "./front.js";
import { networkName } from "./managing.js";

const [WIDTH, MAP_HEIGHT, CHART_HEIGHT] = [820, 480, 340];
const EXCERPT_ROWS = 5;
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/**
 * A copy of what the page shows, with nothing left to click.
 * @param {Content} content
 */
function still(content, rowCount = Infinity) {
  const nodes = /** @type {unknown[]} */ ([content])
    .flat(Infinity)
    .filter((item) => item instanceof Node);
  const copy = h(
    "div.stack",
    nodes.map((node) => node.cloneNode(true)),
  );
  const leftOut = Number.isFinite(rowCount)
    ? `input, .more, tbody tr:nth-child(n + ${rowCount + 1})`
    : "input, .more button";
  for (const list of Number.isFinite(rowCount) ? copy.querySelectorAll("table") : []) {
    if (list.tBodies[0].rows.length > rowCount) list.after(h("p.muted", `Only the first ${rowCount}.`));
  }
  for (const element of copy.querySelectorAll(leftOut)) element.remove();
  for (const element of copy.querySelectorAll("button")) element.replaceWith(...element.childNodes);
  for (const element of copy.querySelectorAll("details")) element.open = true;
  return copy;
}

/**
 * @param {import("./plan.js").PlanContext} context
 * @param {object} parts of the plan's panel
 * @param {Content} parts.outcome
 * @param {{ label: string, paint: Paint }[]} parts.maps
 * @param {Content} parts.lists
 * @param {Content} parts.excerpts of whose tables the first rows are enough
 */
export async function saveReport(context, { outcome, maps, lists, excerpts }) {
  const { job, title, network, summary, solution, picture, caveats } = context;
  const [style, chart] = await Promise.all([
    fetch("dashboard/style.css").then((reply) => reply.text()),
    Plotly.toImage(frontFigure(picture), { format: "svg", width: WIDTH, height: CHART_HEIGHT }),
  ]);
  const drawings = maps.map(({ label, paint }) => {
    const map = network && createMap(network, [WIDTH, MAP_HEIGHT]);
    map?.paint(paint);
    return map && card(label, map.element);
  });
  const about = [
    summary &&
      `${networkName(summary)}, ${counted(summary.node_count, "node")} and ${counted(summary.link_count, "link")}`,
    `plan ${solution.index} of job ${job.id.slice(0, 8)}`,
    new Date(job.created_at).toLocaleDateString("en-GB", { dateStyle: "long" }),
  ];
  const head = h(
    "head",
    h("meta", { charset: "utf-8" }),
    h("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
    h("meta", { "http-equiv": "Content-Security-Policy", content: POLICY }),
    h("title", title()),
    h("style", style),
  );
  const { headline, smallPrint } = summaryOf(context, PROBLEMS[job.problem_type].measures, solution);
  const body = h(
    "main.stack",
    h("h1", title()),
    h("p.muted", about.filter(Boolean).join(" · ")),
    h("p.sentence", headline),
    h("p.small-print", smallPrint),
    warningList([...caveats, ...job.warnings]),
    h("section.card", still(outcome)),
    h("section.card", still(lists)),
    card(
      `Among the ${counted(picture.plans.length, "best trade-off")} found`,
      h("img", { src: chart, alt: "Each plan, by two objectives" }),
      references(job),
    ),
    drawings,
    excerpts && h("section.card", still(excerpts, EXCERPT_ROWS)),
    Boolean(summary?.warnings.length) &&
      card("What the import assumed", warningList(summary?.warnings ?? [])),
    h(
      "p.muted",
      "Planned with Netfront. Every figure comes from a model of the network, not from a measurement.",
    ),
  );
  const page = h("html.report", { lang: "en" }, head, h("body", body));
  save(
    new Blob([`<!doctype html>\n${page.outerHTML}\n`], { type: "text/html" }),
    `plan-${solution.index}-report.html`,
  );
}
