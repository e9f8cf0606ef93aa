import { get } from "../parts/api.js";
import { badge, h, when } from "../parts/dom.js";
import { choiceField } from "../parts/fields.js";
import { numberColumn, table, textColumn } from "../parts/table.js";
import { plain } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";

const PAGE = 50;
const STATUSES = ["queued", "running", "succeeded", "cancelled", "failed"];

export const jobName = (job) => job.name || `${PROBLEMS[job.problem_type].title} ${job.id.slice(0, 6)}`;

export function jobTable(jobs) {
  const columns = [
    textColumn("Job", jobName, (job) => h("a", { href: `#/jobs/${job.id}` }, jobName(job))),
    textColumn("Status", (job) => job.status, (job) => badge(job.status)),
    numberColumn(plain("Plans"), (job) => job.solution_count),
    textColumn("Submitted", (job) => job.created_at, (job) => when(job.created_at)),
  ];
  return jobs.length ? table(columns, jobs) : h("p.muted", "None yet.");
}

export async function jobsView({ root, query, signal }) {
  const offset = +query.get("offset");
  const address = (changes) => {
    const entries = Object.entries({ ...Object.fromEntries(query), ...changes });
    return `#/jobs?${new URLSearchParams(entries.filter(([, value]) => value))}`;
  };
  const filter = (name, label, options) => {
    const field = choiceField(label, [["", "Any"], ...options], query.get(name));
    field.input.onchange = () => (location.hash = address({ [name]: field.read(), offset: 0 }));
    return field;
  };
  const { items, total } = await get(`jobs?${query}&limit=${PAGE}`, signal);
  const list = jobTable(items);
  list.style.maxHeight = "none";
  root.append(h("h1", "Jobs"), h("section.card",
    h("div.row",
      filter("status", "Status", STATUSES.map((status) => [status, status])),
      filter("problem_type", "Problem", Object.entries(PROBLEMS).map(([type, { title }]) => [type, title]))),
    list,
    h("div.row",
      h("span.muted.grow", `${total.toLocaleString("en")} in all`),
      offset > 0 && h("a", { href: address({ offset: Math.max(offset - PAGE, 0) }) }, "Newer"),
      offset + PAGE < total && h("a", { href: address({ offset: offset + PAGE }) }, "Older"))));

  const comparisons = await get("comparisons", signal);
  const nameOf = (item) => item.name || `${PROBLEMS[item.problem_type].title} ${item.id.slice(0, 6)}`;
  const columns = [
    textColumn("Comparison", nameOf, (item) => h("a", { href: `#/comparisons/${item.id}` }, nameOf(item))),
    textColumn("Submitted", (item) => item.created_at, (item) => when(item.created_at)),
  ];
  if (comparisons.total) root.append(h("section.card", table(columns, comparisons.items)));
}
