import { follow, get, getAll, post } from "../parts/api.js";
import { badge, h, warningList } from "../parts/dom.js";
import { networkMap } from "../parts/map.js";
import { frontPanel } from "./front.js";
import { jobName } from "./jobs.js";
import { planPanel } from "./plan.js";

const isActive = (job) => ["queued", "running"].includes(job.status);

function headline(job) {
  const facts = [job.search.algorithm, `${job.evaluations.toLocaleString("en")} evaluations`];
  if (job.seconds != null) facts.push(`${job.seconds.toFixed(1)} s`);
  if (job.attempts > 1) facts.push(`attempt ${job.attempts}`);
  return [
    badge(job.status),
    isActive(job) ? h("progress", { value: job.progress, "aria-label": "Progress" }) : "",
    h("span.muted", [job.phase, ...facts].filter(Boolean).join(" · ")),
  ];
}

export async function jobView({ root, id, query, signal }) {
  let job = await get(`jobs/${id}`, signal);
  const network = job.network_id && await get(`networks/${job.network_id}`, signal);
  const status = h("div.row.grow", headline(job));
  const cancel = h("button", { hidden: !isActive(job), onclick: () => post(`jobs/${id}/cancel`) }, "Cancel");
  const pick = (index, alongside) => {
    const next = new URLSearchParams(query);
    next.delete("with");
    next.set("plan", alongside ? chosen()[0] : index);
    if (alongside) next.set("with", index);
    location.hash = `/jobs/${id}?${next}`;
  };
  const front = frontPanel(job, pick);
  const [beside, below] = [h("div.stack", network && h("section.card", networkMap(network))), h("div.columns")];
  root.append(
    h("div.row", h("h1", jobName(job)), status, cancel, network && h("a", { href: `#/networks/${job.network_id}` }, network.name || "Network")),
    warningList(job.warnings) || "", below, h("div.columns", front, beside),
  );

  const update = (changes) => status.replaceChildren(...headline((job = { ...job, ...changes })));
  while (isActive(job)) {
    const handlers = { status: update, progress: update, front: ({ values }) => front.preview(values) };
    await follow(`jobs/${id}/events`, signal, handlers);
    update(await get(`jobs/${id}`, signal));
  }
  cancel.hidden = true;
  const plans = await getAll(`jobs/${id}/solutions`, signal);
  if (!plans.length) return front.replaceChildren(h("p.alarm", job.error ?? "The job ended before it had a plan."));

  const knee = (await post(`jobs/${id}/select`)).items[0].index;
  const chosen = () => [query.get("plan") ?? knee, query.get("with")].filter((index) => index != null).map(Number);
  front.complete(job, plans, knee);
  const showChosen = async (next) => {
    query = next;
    front.choose(chosen());
    const [first, second] = await Promise.all(chosen().map((index) => get(`jobs/${id}/solutions/${index}`, signal)));
    if (query !== next) return; // a later click has overtaken this one
    const panel = (solution, other) => planPanel({ job, network, solution, other, onKeep: () => pick(solution.index) });
    beside.hidden = Boolean(second);
    below.hidden = !second;
    beside.replaceChildren(second ? "" : panel(first));
    below.replaceChildren(...(second ? [panel(first, second), panel(second, first)] : []));
    if (second) scrollTo(0, 0);
    front.resize();
  };
  await showChosen(query);
  return showChosen;
}
