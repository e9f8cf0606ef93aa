// @ts-check
// One plan: what it changes, its map, its weak spots, and the ways to take it away.
import { withQuery } from "../parts/address.js";
import { downloadButton, get, getAll } from "../parts/api.js";
import { busiestLinks, busiestLinksOnMap, knowWorst, utilizationPaint, worst } from "../parts/channels.js";
import { exemptLinks } from "../parts/congestion.js";
import { differencePaint, differenceTable, shiftPaint } from "../parts/differences.js";
import { button, fault, figures, fill, h, slowButton, waiting } from "../parts/dom.js";
import { createExplorer } from "../parts/explorer.js";
import { byLoss, byPeak, failureTable, failureVerdict, failureViews } from "../parts/failures.js";
import { folded } from "../parts/fields.js";
import { namesOf } from "../parts/names.js";
import { todayOf } from "../parts/scatter.js";
import { withUnit } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";
import { showConfiguration } from "./configuration.js";
import { burdenWarning, congestedTables, questionsOnCongestion } from "./congested.js";
import { questionTiles } from "./questions.js";
import { saveReport } from "./report.js";
import { createRollout } from "./rollout.js";

/**
 * @typedef {object} PlanContext
 * @property {Job} job
 * @property {() => string} title the job's name, as it is now
 * @property {Network | null} network
 * @property {NetworkSummary | null} summary
 * @property {Solution} solution
 * @property {Solution | undefined} other the plan that it is compared with, or else today's
 * @property {import("./selection.js").PlanSelection} selection
 * @property {string[]} caveats
 * @property {string[]} failureKinds that the job tries
 * @property {Targets} targets
 * @property {import("../parts/scatter.js").FrontPicture} picture
 * @property {AbortSignal} signal
 */

/** @typedef {ReturnType<typeof createExplorer>} Explorer */

const FAILURES_AFTER_MS = 250; // a plan that a slider only passes over is not worth testing

/**
 * @param {Job} job
 * @param {Values} values
 * @param {Values | undefined} others
 * @param {string} otherName
 */
function planFigures(job, values, others, otherName) {
  const { measures } = PROBLEMS[job.problem_type];
  return figures(
    job.objectives.map((name) => {
      const shown = (/** @type {Values} */ from) => withUnit(measures[name], from[name]);
      return [
        measures[name].label,
        shown(values),
        others && name in others && `${otherName}: ${shown(others)}`,
      ];
    }),
  );
}

/** @param {PlanContext} context */
function nextSteps({ job, solution, failureKinds }) {
  const problem = PROBLEMS[job.problem_type];
  const query = { network: job.network_id, from: job.id, plan: solution.index };
  return (
    (problem.isIp || "changes" in problem.measures) && [
      h("h3", "Go on from this plan"),
      h(
        "p",
        h("a", { href: withQuery(`#/new/${job.problem_type}`, query) }, "Re-plan from here"),
        ", with the same traffic and objectives.",
      ),
      problem.isIp &&
        folded(
          "Or ask another question, with this plan in place",
          questionTiles(query, failureKinds, (each) => each.isIp),
        ),
    ]
  );
}

/**
 * The plan against the other one: its figures, its views of the map, and a maker of its list of changes.
 * @param {PlanContext} context
 * @param {Paint} paint
 * @param {Scene} scene
 * @param {Explorer | null} explorer
 */
function comparison({ job, solution, other }, paint, scene, explorer) {
  const isToday = other?.index === undefined;
  const otherName = isToday ? "today" : `plan ${other.index}`;
  const numbers = planFigures(job, solution.values, isToday ? todayOf(job) : other.values, otherName);
  const own = { label: "This plan", paint };
  const differences = other && PROBLEMS[job.problem_type].differences?.(solution, other, scene);
  if (!differences) return { numbers, maps: [own], list: () => null };

  const { channels } = solution.details;
  const shifts = channels
    ? shiftPaint(differences, channels, other.details.channels)
    : differencePaint(differences);
  const changes = { label: "What changes", paint: shifts };
  const before = isToday ? (job.baseline.current ? "Today" : "Cheapest paths") : `Plan ${other.index}`;
  const count = differences.length > 0 && ` (${differences.length.toLocaleString("en")})`;
  const list = () => [
    h("h3", `What differs from ${otherName}`, count),
    differenceTable(differences, [before, `Plan ${solution.index}`], explorer),
  ];
  return { numbers, maps: isToday ? [own, changes] : [changes, own], list };
}

/**
 * @param {Channel[]} channels
 * @param {Failure[]} failures
 * @param {Network | null} network
 * @returns {import("../parts/explorer.js").MapView[]}
 */
function viewsAfterFailures(channels, failures, network) {
  const known = new Set(network?.links.map(({ id }) => id));
  const built = channels.filter(({ link }) => !known.has(link));
  const atWorst = {
    label: "Each link at its worst",
    paint: utilizationPaint(channels, { figure: worst, built }),
  };
  return [...failureViews(failures), ...(knowWorst(channels) ? [atWorst] : [])];
}

/**
 * @param {Failure[]} failures
 * @param {Scene} scene
 */
function failureTables(failures, scene) {
  const losing = byLoss(failures);
  return [
    h("h3", "Failures, the highest peak first"),
    failureTable(byPeak(failures), scene),
    losing.length > 0 && [h("h3", "Failures that lose traffic"), failureTable(losing, scene)],
  ];
}

/**
 * @param {PlanContext} context
 * @param {string} address
 * @param {() => Promise<void>} report
 * @param {import("./rollout.js").PlanRollout | null} rollout
 */
function heading({ job, network, solution: { index }, other, selection }, address, report, rollout) {
  const hasPlaces = network?.nodes.some((node) => node.lon != null);
  const downloads = ["CSV", "JSON", ...(hasPlaces ? ["GeoJSON"] : [])].map((label) =>
    downloadButton(label, `${address}?format=${label.toLowerCase()}`, `plan-${index}.${label.toLowerCase()}`),
  );
  const configuring = button("Router configuration", () => showConfiguration(address, index, rollout), {
    class: "primary",
  });
  const isCompared = other?.index !== undefined;
  return h(
    "div.row",
    h("h2.grow", `Plan ${index}`, isCompared && `, against plan ${other.index}`),
    isCompared && button("Stop comparing", () => selection.pick(null, true)),
    PROBLEMS[job.problem_type].hasConfiguration && configuring,
    slowButton("Report", report),
    downloads,
  );
}

/** @param {PlanContext} context */
export function planPanel(context) {
  const { job, network, solution, failureKinds, signal } = context;
  const address = `jobs/${job.id}/solutions/${solution.index}`;
  /** @type {Channel[] | undefined} */
  const channels = solution.details.channels;
  const exempt = exemptLinks(channels ?? []);
  /** @param {Focus} focus */
  async function snapshotOf(focus) {
    /** @type {Snapshot} */
    const snapshot = await get(withQuery(`${address}/snapshot`, { ...focus }), signal);
    for (const channel of snapshot.channels) channel.is_exempt = exempt.has(channel.link);
    return snapshot;
  }
  const explorer = network && createExplorer(network, channels ? snapshotOf : null);
  const scene = explorer ?? { names: namesOf(null), look() {}, draw() {} };
  const describe = () => PROBLEMS[job.problem_type].plan(solution.details, scene, solution);
  const { paint = {}, sections } = describe();
  const { numbers, maps, list } = comparison(context, paint, scene, explorer);
  explorer?.setViews(maps);

  const [verdict, failureList] = [h("div", waiting("Trying each failure…")), h("div.stack")];
  /** @returns {Promise<Failure[]>} */
  async function testFailures() {
    await new Promise((resolve) => setTimeout(resolve, FAILURES_AFTER_MS));
    if (!channels || !verdict.isConnected) return [];
    const failures = await getAll(`${address}/failures`, signal);
    fill(verdict, h("p", failureVerdict(failures, failureKinds, scene.names)));
    fill(failureList, failureTables(failures, scene));
    explorer?.setViews([...maps, ...viewsAfterFailures(channels, failures, network)]);
    return failures;
  }
  const tested = testFailures().catch((error) => fill(verdict, fault(error)));
  const rollout = createRollout(job, address, scene.names, signal);
  const steps = rollout?.section();
  // The rollout comes last, so that it holds up no other answer.
  tested.then(() => {
    if (steps?.isConnected) steps.load();
  });

  const violations = solution.violations.map((text) => h("p.alarm", `Infeasible: ${text}`));
  const outcome = (isForReport = false) => [
    numbers,
    violations,
    burdenWarning(context, scene.names, isForReport),
    channels && verdict,
  ];
  const busiest = channels && explorer && busiestLinksOnMap(explorer);
  if (channels) busiest?.show(channels);
  // The report gets tables of its own, which no search has thinned.
  const report = async () => {
    const excerpts = channels && [
      failureTables((await tested) || [], scene),
      h("h3", "Busiest links, with no failure"),
      busiestLinks(channels, scene),
    ];
    const lists = [
      congestedTables(context, scene, true),
      await rollout?.forReport(),
      list() ?? describe().sections,
    ];
    await saveReport(context, { outcome: outcome(true), maps, lists, excerpts });
  };
  const tables = [list(), steps, sections, busiest && [failureList, h("h3", "Busiest links"), busiest]];
  return h(
    "section.card.plan",
    heading(context, address, report, rollout),
    outcome(),
    explorer?.element,
    h("div.stack.congested", congestedTables(context, scene), questionsOnCongestion(context)),
    tables,
    nextSteps(context),
  );
}
