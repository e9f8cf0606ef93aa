// @ts-check
import { withQuery } from "../parts/address.js";
import { post } from "../parts/api.js";
import { dropped, keepJobWithoutNetwork } from "../parts/brought.js";
import { card, h } from "../parts/dom.js";
import { fileButton } from "../parts/fields.js";
import { PROBLEMS } from "../problems/index.js";
import { jobList, networkList } from "./lists.js";

/** @param {string} type */
export const loadExample = async (type) => (await fetch(`dashboard/examples/${type}.json`)).json();

/**
 * A job that needs no network has nothing to import, and goes straight to its form.
 * @param {File[]} files
 */
async function bring(files) {
  const isJson = files.length === 1 && /^\s*\{/.test(await files[0].slice(0, 100).text());
  const job = isJson && (await new Response(files[0]).json().catch(() => null));
  if (PROBLEMS[job?.problem?.type]?.needsNoNetwork) {
    keepJobWithoutNetwork(job);
    location.hash = `/new/${job.problem.type}?brought=1`;
  } else if (files.length) {
    dropped.files = files;
    location.hash = "/import";
  }
}

function dropZone() {
  /** @param {DragEvent} event */
  const hover = async (event) => {
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop") await bring([...(event.dataTransfer?.files ?? [])]);
  };
  const zone = h(
    "div.stack.drop",
    { ondragover: hover, ondragleave: hover, ondrop: hover },
    h("b", "Drop a network here, with its traffic if you have it"),
    h(
      "span.muted",
      "A spreadsheet of links is enough. So are a router's link-state database, SNDlib, GML, GraphML and a job's file.",
    ),
    fileButton("Choose files", bring, { class: "primary" }),
  );
  return zone;
}

/** @param {[string, ProblemView]} entry */
function exampleButton([type, { title, summary }]) {
  const onclick = async () => {
    const {
      network,
      problem: { demands },
    } = await loadExample(type);
    const stored = network && (await post("networks?reuse=true", network));
    const traffic = demands && (await post(`networks/${stored.id}/traffic?reuse=true`, { demands }));
    location.hash = withQuery(`/new/${type}`, { network: stored?.id, traffic: traffic?.id, example: 1 });
  };
  return h("button.tile", { onclick }, h("b", title), h("span.muted", summary));
}

/** @param {ViewContext} context */
export async function homeView({ root, signal }) {
  const jobs = jobList(signal, {}, 8);
  const networks = networkList(signal, jobs.refresh);
  root.append(
    h("h1", "Plan a network"),
    h(
      "div.columns",
      card("From your files", dropZone()),
      card("Or try an example", h("div.tiles", Object.entries(PROBLEMS).map(exampleButton))),
    ),
    h("div.columns", card("Networks", networks), card("Latest jobs", jobs)),
  );
  await Promise.all([networks.refresh(), jobs.refresh()]);
}
