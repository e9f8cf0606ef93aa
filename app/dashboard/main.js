// Every view has its own address, after the #. A view may offer `update` for changes of its query.
import { h, showError } from "./parts/dom.js";
import { comparisonView } from "./views/comparison.js";
import { homeView } from "./views/home.js";
import { jobView } from "./views/job.js";
import { jobsView } from "./views/jobs.js";
import { networkView, newJobView } from "./views/network.js";

const ROUTES = [
  [/^\/?$/, homeView],
  [/^\/jobs$/, jobsView],
  [/^\/jobs\/(\w+)$/, jobView],
  [/^\/networks\/(\w+)$/, networkView],
  [/^\/new\/(\w+)$/, newJobView],
  [/^\/comparisons\/(\w+)$/, comparisonView],
];
let shown = {};

async function show() {
  const [path, search] = location.hash.slice(1).split("?");
  const query = new URLSearchParams(search);
  showError(null);
  document.querySelector("header").hidden = query.has("embed");
  if (path === shown.path && shown.update) return shown.update(query);
  shown.leaving?.abort();
  const view = (shown = { path, leaving: new AbortController(), root: h("div.stack") });
  document.querySelector("main").replaceChildren(view.root);
  const [pattern, render] = ROUTES.find(([pattern]) => pattern.test(path)) ?? [];
  if (!render) throw new Error("There is no such page.");
  view.update = await render({ root: view.root, id: path.match(pattern)[1], query, signal: view.leaving.signal });
}

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  if (event.reason.name !== "AbortError") showError(event.reason.message);
});
addEventListener("hashchange", show);
show();
