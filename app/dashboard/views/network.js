import { downloadButton, get, post } from "../parts/api.js";
import { card, h, warningList } from "../parts/dom.js";
import { checklist, choiceField, numberField, readAll, textField } from "../parts/fields.js";
import { networkMap } from "../parts/map.js";
import { plain } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";
import { loadExample } from "./home.js";
import { jobTable } from "./jobs.js";

/** What the form starts with: an example, or the job of a plan that is to be re-planned. */
async function presetOf(query) {
  if (Object.hasOwn(PROBLEMS, query.get("example"))) return loadExample(query.get("example"));
  if (!query.has("from")) return { problem: { type: "routing" } };
  const start_from = { job_id: query.get("from"), index: +query.get("plan") };
  const problem = await get(`jobs/${encodeURIComponent(start_from.job_id)}/problem`);
  const others = (problem.objectives ?? PROBLEMS[problem.type].objectives).filter((name) => name !== "changes");
  return { name: `Re-plan from plan ${start_from.index}`, start_from, problem: { ...problem, objectives: ["changes", ...others] } };
}

async function jobForm(networkId, network, preset) {
  const algorithms = (await get("algorithms")).items.map(({ name }) => name);
  const fitting = Object.entries(PROBLEMS).filter(([, problem]) => Boolean(problem.needsNoNetwork) === !network);
  const type = choiceField("Problem", fitting.map(([name, { title }]) => [name, title]), preset.problem.type);
  const name = textField("Name", preset.name);
  const search = {
    algorithm: choiceField("Algorithm", algorithms.map((each) => [each, each])),
    max_seconds: numberField(plain("Time", "s"), preset.search?.max_seconds, "until it stalls"),
    max_solutions: numberField(plain("Plans, at most"), 100),
  };
  const particulars = h("div.stack");
  let readJob;
  type.input.onchange = async () => {
    const [problem, isPreset] = [PROBLEMS[type.read()], type.read() === preset.problem.type];
    const given = isPreset ? preset.problem : {};
    const options = Object.entries(problem.measures).map(([objective, { label }]) => [objective, label]);
    const objectives = checklist("Minimise", options, given.objectives ?? problem.objectives);
    const { elements, read } = await problem.form({ networkId, network, preset: given });
    particulars.replaceChildren(objectives, ...elements.flat());
    readJob = () => ({
      problem: { type: type.read(), objectives: objectives.read(), ...read() },
      start_from: isPreset ? preset.start_from : undefined,
    });
  };
  await type.input.onchange();
  const onsubmit = async (event) => {
    event.preventDefault();
    const job = await post("jobs", { network_id: networkId, name: name.read(), search: readAll(search), ...readJob() });
    location.hash = `/jobs/${job.id}`;
  };
  return h("form.stack", { onsubmit },
    h("div.fields", type, name), particulars, h("div.fields", Object.values(search)), h("div", h("button.primary", "Start")));
}

export async function newJobView({ root, id, query }) {
  const preset = query.has("example") ? await presetOf(query) : { problem: { type: id } };
  root.append(h("h1", "New job"), h("section.card", await jobForm(null, null, preset)));
}

export async function networkView({ root, id, query, signal }) {
  const [network, summary, jobs, preset] = await Promise.all([
    get(`networks/${id}`, signal), get(`networks/${id}/summary`, signal), get(`jobs?network_id=${id}`, signal), presetOf(query),
  ]);
  const map = networkMap(network);
  map.firstChild.classList.add("tall");
  root.append(
    h("div.row",
      h("h1", network.name || "Unnamed network"),
      h("span.muted.grow", `${summary.node_count} nodes, ${summary.link_count} ${network.link_model} links`),
      downloadButton("GraphML", `networks/${id}?format=graphml`, "network.graphml")),
    h("div.columns",
      h("section.card", map, warningList(summary.warnings)),
      h("div.stack", card("New job", await jobForm(id, network, preset)), card("Jobs on this network", jobTable(jobs.items)))),
  );
}
