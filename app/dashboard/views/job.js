// @ts-check
// A job: its front as it grows, and then the chosen plan beside it.
import { withQuery } from "../parts/address.js";
import { AwayError, follow, get, getAll, post } from "../parts/api.js";
import { assumptionsOf } from "../parts/assumptions.js";
import { button, card, fault, fill, h, warningList } from "../parts/dom.js";
import { failuresForAddress, USUAL_FAILURES } from "../parts/failures.js";
import { createMap } from "../parts/map.js";
import { targetsOf } from "../parts/targets.js";
import { estimateWarnings } from "../parts/traffic.js";
import { counted } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";
import { showChosenPlans } from "./chosen.js";
import { frontPanel } from "./front.js";
import { isActive, jobBadges } from "./lists.js";
import { jobName, managingButtons, networkName } from "./managing.js";
import { createSelection } from "./selection.js";

/** @type {Record<string, string>} */
const PHASES = { queued: "Waiting for a worker", compiling: "Compiling the search, which happens only once" };
const RECONNECT_MS = 2000;

/** @param {Job} job */
function statusLine(job) {
  const facts = [
    isActive(job) && (PHASES[job.phase ?? job.status] ?? job.phase),
    job.evaluations > 0 && counted(job.evaluations, "evaluation"),
    job.seconds != null && `${job.seconds.toFixed(1)} s`,
    job.search.algorithm !== "auto" && job.search.algorithm,
    job.attempts > 1 && `attempt ${job.attempts}`,
  ];
  const progress = isActive(job) && h("progress", { value: job.progress, "aria-label": "Progress" });
  return [jobBadges(job), progress, h("span.muted", facts.filter(Boolean).join(" · "))];
}

/**
 * Why no plan is feasible, and what to do about it.
 * @param {Job} job
 * @param {SolutionSummary[]} plans
 * @param {Fields} conditions
 */
function infeasibility(job, plans, { growth, failures }) {
  const [{ violations }] = plans.toSorted(
    (a, b) => (a.values.max_utilization ?? 0) - (b.values.max_utilization ?? 0),
  );
  const isOverloaded =
    violations.some((text) => text.startsWith("utilization_limit")) && job.problem_type !== "capacity";
  const buying = withQuery("#/new/capacity", {
    network: job.network_id,
    traffic: job.traffic_id,
    growth,
    failures: failures && failuresForAddress(failures),
  });
  return h(
    "div.stack.trouble",
    { role: "alert" },
    h("b", "No plan keeps every limit. These come the closest."),
    [...violations, ...job.warnings].map((text) => h("p", text)),
    isOverloaded &&
      h(
        "p",
        "Check the units of the traffic and of the capacities, raise the limit, or ",
        h("a", { href: buying }, "buy capacity"),
        ".",
      ),
  );
}

/**
 * How the job's "today" differs from the stored network and its traffic.
 * @param {Fields} conditions
 * @returns {string[]}
 */
function premisesOf({ growth = 1, maintenance = [] }) {
  const premises = [
    growth !== 1 && `the traffic grown by a factor of ${growth}`,
    maintenance.length > 0 && counted(maintenance.length, "maintenance window"),
  ].filter(Boolean);
  return premises.length ? [`Every figure, today's too, is with ${premises.join(" and ")}.`] : [];
}

/**
 * A limit in the job's form is a goal too, as one that is typed beside its front is.
 * @param {Job} job
 * @param {Fields} conditions
 * @returns {Record<string, number>}
 */
function ownLimitsOf(job, { utilization_limit }) {
  const isGoal = utilization_limit && job.feasible_count > 0 && job.objectives.includes("max_utilization");
  return isGoal ? { max_utilization: utilization_limit } : {};
}

/**
 * Follows a job until it has ended, through any restart of the service.
 * @param {Job} first
 * @param {AbortSignal} signal
 * @param {(job: Job, front?: Values[]) => void} onNews
 */
async function ended(first, signal, onNews) {
  let job = first;
  const update = (/** @type {Fields} */ changes) => {
    job = { ...job, ...changes };
    onNews(job);
  };
  while (isActive(job)) {
    try {
      await follow(`jobs/${job.id}/events`, signal, {
        status: update,
        progress: update,
        front: ({ values }) => onNews(job, values),
      });
      update(await get(`jobs/${job.id}`, signal));
    } catch (error) {
      if (!(error instanceof AwayError || error instanceof TypeError)) throw error; // a broken stream gives that
      await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
    }
  }
  return job;
}

/** @param {ViewContext} context */
export async function jobView(context) {
  const { root, id, signal } = context;
  /** @type {Job} */
  const first = await get(`jobs/${id}`, signal);
  /** @type {[Network | null, NetworkSummary | null, TrafficSummary | null]} */
  const [network, summary, traffic] = await Promise.all([
    first.network_id && get(`networks/${first.network_id}`, signal),
    first.network_id && get(`networks/${first.network_id}/summary`, signal),
    first.traffic_id && get(`traffic/${first.traffic_id}/summary`, signal),
  ]);
  const [heading, status, notices] = [
    h("h1", jobName(first)),
    h("div.row.grow", statusLine(first)),
    h("div.stack"),
  ];
  const rename = () => fill(heading, jobName(first));
  const cancel = button("Stop early", () => post(`jobs/${id}/cancel`), {
    hidden: !isActive(first),
  });
  const front = frontPanel(first);
  const verdict = { headline: h("p.sentence", { role: "status" }), smallPrint: h("p.small-print") };
  const beside = h("div.stack", network && isActive(first) && h("section.card", createMap(network).element));
  const panels = h("div.columns", front, beside);
  const home =
    summary &&
    h("a", { href: withQuery(`#/networks/${summary.id}`, { traffic: traffic?.id }) }, networkName(summary));
  root.append(
    h(
      "div.row",
      heading,
      status,
      cancel,
      home,
      managingButtons(first, rename, () => location.replace("#/jobs")),
    ),
    notices,
    verdict.headline,
    verdict.smallPrint,
    panels,
  );

  const job = await ended(first, signal, (now, values) => {
    fill(status, statusLine(now));
    if (values) front.preview(now, values);
  });
  cancel.hidden = true;
  /** @type {SolutionSummary[]} */
  const plans = await getAll(`jobs/${id}/solutions`, signal);
  if (!plans.length) {
    const title = job.error ? "The job failed" : "The job was stopped before it had a plan";
    return panels.replaceWith(card(title, job.error && fault(job.error), warningList(job.warnings)));
  }
  const { isIp = false } = PROBLEMS[job.problem_type];
  /** @type {[Fields, string[]]} */
  const [conditions, assumptions] = await Promise.all([
    isIp ? get(`jobs/${id}/problem`, signal) : {},
    job.network_id ? assumptionsOf(job.network_id, isIp, signal) : [],
  ]);
  const failureKinds = conditions.failures ?? USUAL_FAILURES;
  const targets = targetsOf(conditions);
  const caveats = [...premisesOf(conditions), ...estimateWarnings(traffic), ...assumptions];
  fill(
    notices,
    !job.feasible_count && infeasibility(job, plans, conditions),
    warningList([...caveats, ...(job.feasible_count ? job.warnings : [])]),
  );

  const selection = createSelection(job, plans, ownLimitsOf(job, conditions), context);
  const title = () => jobName(first);
  front.complete(job, selection);
  showChosenPlans(
    {
      job,
      title,
      network,
      summary,
      selection,
      caveats,
      failureKinds,
      targets,
      picture: front.picture,
      signal,
    },
    verdict,
    beside,
  );
  await selection.update();
}
