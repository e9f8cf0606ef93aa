// @ts-check
// The form for a job.
import { numberIn, withQuery } from "../parts/address.js";
import { get, post } from "../parts/api.js";
import { broughtWith } from "../parts/brought.js";
import { CONDITIONS } from "../parts/conditions.js";
import { exemptableLinks } from "../parts/congestion.js";
import { fault, fill, h } from "../parts/dom.js";
import { failuresIn, narrowedTo, USUAL_FAILURES } from "../parts/failures.js";
import { checklist, choiceField, folded, numberField, readAll, textField } from "../parts/fields.js";
import { createMap } from "../parts/map.js";
import { plain } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";
import { loadExample } from "./home.js";
import { jobName, networkName } from "./managing.js";
import { questionOf } from "./questions.js";

/** @typedef {{ problem: Fields, search?: Fields | null, start_from?: Fields, remark?: Content }} Preset */

const LONGEST_NAME = 500;

/**
 * An earlier job's own traffic, objectives and settings; for another IP problem, those that they share.
 * @param {string} type
 * @param {string} jobId
 * @param {number} index
 * @returns {Promise<Preset>}
 */
async function goingOnFrom(type, jobId, index) {
  const path = `jobs/${encodeURIComponent(jobId)}`;
  /** @type {[Job, Fields]} */
  const [job, problem] = await Promise.all([get(path), get(`${path}/problem`)]);
  const isSame = job.problem_type === type;
  const shared = Object.fromEntries(Object.entries(problem).filter(([name]) => CONDITIONS.includes(name)));
  const canStayNear = !job.objectives.includes("changes") && PROBLEMS[type].measures.changes;
  const hint = canStayNear && ` To stay near that plan, also minimise “${canStayNear.label}”.`;
  const earlier = h("a", { href: `#/jobs/${job.id}?plan=${index}` }, `plan ${index} of “${jobName(job)}”`);
  return {
    problem: isSame ? { ...problem, objectives: job.objectives } : shared,
    search: isSame ? job.search : null,
    start_from: { job_id: job.id, index },
    remark: h(
      "p.note",
      "This starts with ",
      earlier,
      " in place, and with that job's traffic.",
      isSame && hint,
    ),
  };
}

/**
 * An earlier job as it was asked, or with the links exempt that one of its plans shows to be safe to exempt.
 * @param {string} jobId
 * @param {number} index
 * @param {boolean} isExempting
 * @returns {Promise<Preset>}
 */
async function askedAgain(jobId, index, isExempting) {
  const path = `jobs/${encodeURIComponent(jobId)}`;
  /** @type {[Job, Fields, Solution | false]} */
  const [job, problem, plan] = await Promise.all([
    get(path),
    get(`${path}/problem`),
    isExempting && get(`${path}/solutions/${index}`),
  ]);
  const added = plan ? [...exemptableLinks(job, plan.details.congested)] : [];
  const exempt_links = [...(problem.exempt_links ?? []), ...added];
  const earlier = h("a", { href: `#/jobs/${job.id}?plan=${index}` }, `“${jobName(job)}”`);
  const change = added.length > 0 && ", with the links exempt that need capacity even with no failure";
  return {
    problem: { ...problem, objectives: job.objectives, exempt_links },
    search: job.search,
    remark: h("p.note", "This asks ", earlier, " again", change, "."),
  };
}

/**
 * What the form starts with.
 * @param {string} type
 * @param {URLSearchParams} query
 * @returns {Promise<Preset>}
 */
async function presetOf(type, query) {
  const from = query.get("from");
  const again = query.get("again") ?? query.get("exempting");
  const index = numberIn(query, "plan") ?? 0;
  const brought = query.has("brought") ? await broughtWith(query.get("network") ?? "") : {};
  /** @type {Preset} */
  let preset = { problem: {} };
  if (from) preset = await goingOnFrom(type, from, index);
  else if (again) preset = await askedAgain(again, index, query.has("exempting"));
  else if (query.has("example")) preset = await loadExample(type);
  else if (brought.problem?.type === type) {
    preset = {
      problem: brought.problem,
      search: brought.search,
      remark: h("p.note", "This is the job in your file."),
    };
  }
  const problem = { ...preset.problem };
  if (query.has("objectives")) problem.objectives = query.get("objectives")?.split(",");
  problem.objectives ??= query.has("brought") ? await defaultObjectives(type) : PROBLEMS[type].objectives;
  return { ...preset, problem };
}

/**
 * What was set on the network's page. It only fills the form, so a problem without such a field never gets it.
 * @param {URLSearchParams} query
 * @returns {Fields}
 */
function pageSettings(query) {
  const failures = failuresIn(query);
  return {
    ...(query.has("traffic") && { traffic_id: query.get("traffic"), demands: undefined }),
    ...(query.has("growth") && { growth: numberIn(query, "growth") }),
    ...(failures && { failures }),
  };
}

/**
 * The name of a job that is given none. It must hold for what the form says at its end.
 * @param {string} question
 * @param {NetworkSummary | ""} summary
 * @param {string | false} [examples] what in the form is still made up
 */
function usualName(question, summary, examples) {
  const asked = examples ? `${question} (with ${examples})` : question;
  const name = summary ? `${networkName(summary)}: ${asked[0].toLowerCase()}${asked.slice(1)}` : asked;
  return name.length > LONGEST_NAME ? `…${name.slice(1 - LONGEST_NAME)}` : name;
}

/**
 * Those of a job that names none. The forms' own defaults may differ.
 * @param {string} type
 */
async function defaultObjectives(type) {
  const { schemas } = (await (await fetch("openapi.json")).json()).components;
  return Object.values(schemas).find((schema) => schema.properties?.type?.const === type).properties
    .objectives["x-default"];
}

/** @param {Fields} preset */
async function searchFields(preset) {
  /** @type {Page<{ name: string }>} */
  const algorithms = await get("algorithms");
  const fields = {
    algorithm: choiceField(
      "Algorithm",
      algorithms.items.map(({ name }) => [name, name]),
      preset.algorithm,
    ),
    max_seconds: numberField(plain("Time", "s"), preset.max_seconds, "until it stalls"),
    max_evaluations: numberField(plain("Evaluations, at most"), preset.max_evaluations, "any number"),
    max_solutions: numberField(plain("Plans, at most"), preset.max_solutions ?? 100),
    seed: numberField(plain("Seed"), preset.seed ?? 1),
    threads: numberField(plain("Threads"), preset.threads ?? 1),
  };
  const read = () => ({
    ...readAll(fields),
    options: fields.algorithm.read() === preset.algorithm ? preset.options : undefined,
  });
  return Object.assign(folded("Algorithm settings", h("div.fields", Object.values(fields))), { read });
}

/** @param {ViewContext} context */
export async function askView({ root, id: type, query, signal }) {
  const [problem, networkId] = [Object.hasOwn(PROBLEMS, type) && PROBLEMS[type], query.get("network") ?? ""];
  if (!problem || !(networkId || problem.needsNoNetwork)) throw new Error("There is no such page.");
  const path = `networks/${encodeURIComponent(networkId)}`;
  const [network, summary, preset] = await Promise.all([
    networkId && get(path, signal),
    networkId && get(`${path}/summary`, signal),
    presetOf(type, query),
  ]);
  const map = network && createMap(network);
  const { ask, about = problem.summary } = questionOf(problem, preset.problem.objectives);
  const filledIn = { ...preset.problem, ...pageSettings(query) };
  const [own, search] = await Promise.all([
    problem.form({ networkId, network, map, preset: filledIn }),
    searchFields(preset.search ?? {}),
  ]);
  const options = Object.entries(problem.measures).map(([objective, { label }]) => [objective, label]);
  const objectives = checklist("Minimise", options, preset.problem.objectives);
  const name = textField("Name", null);
  const heading = h("h1.grow");
  const explanation = h("p");
  const advice = h("div");
  const refusal = h("div");
  const start = h("button.primary", "Start");
  const describe = () => {
    const failureKinds = own.failureKinds?.() ?? USUAL_FAILURES;
    fill(heading, narrowedTo(ask, failureKinds));
    fill(explanation, narrowedTo(about, failureKinds));
    fill(advice, own.remarkOn?.(objectives.read()));
    name.input.placeholder = usualName(narrowedTo(ask, failureKinds), summary, own.examples?.());
  };
  describe();
  const ignoresGrowth = query.has("growth") && !problem.isIp;

  /** @param {SubmitEvent} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    start.disabled = true;
    describe();
    try {
      const job = await post("jobs", {
        name: name.read() ?? name.input.placeholder,
        network_id: networkId || undefined,
        problem: { ...preset.problem, type, objectives: objectives.read(), ...own.read() },
        search: search.read(),
        start_from: preset.start_from,
      });
      location.hash = `/jobs/${job.id}`;
    } catch (error) {
      fill(refusal, fault(error));
      start.disabled = false;
    }
  };
  const back =
    summary &&
    h(
      "a",
      { href: withQuery(`#/networks/${summary.id}`, { traffic: filledIn.traffic_id }) },
      networkName(summary),
    );
  root.append(
    h("div.row", heading, back),
    h(
      "div.columns",
      h(
        "form.card",
        { onsubmit, onchange: describe },
        explanation,
        ignoresGrowth && h("p.note", "The growth on the network's page does not apply to this question."),
        preset.remark,
        own.elements,
        objectives,
        advice,
        name,
        search,
        refusal,
        h("div", start),
      ),
      map && h("section.card.pinned", map.element),
    ),
  );
}
