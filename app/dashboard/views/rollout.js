// @ts-check
// A plan's changes in the order in which to load them, each with the loads after it and its way back.
import { get } from "../parts/api.js";
import { button, fault, fill, h, waiting, warningList } from "../parts/dom.js";
import { numberColumn, searchableTable, textColumn, wholeTable } from "../parts/table.js";
import { counted, mbps, number, percent, withUnit } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";

/** @typedef {RolloutStep & StepWords & { place: number }} Row */

const TITLE = "The order of the changes";

/**
 * @param {RolloutStep["busiest"]} channel
 * @param {Scene["names"]} names
 */
function loadInWords({ load, capacity, failure, ...channel }, names) {
  const traffic = `${number(mbps(), load)} of ${withUnit(mbps(), capacity)}`;
  return `${names.pair(channel)}, ${traffic}${failure ? `, without ${failure}` : ""}`;
}

/**
 * Any peak or excess can mark a step as worse than today, so all are shown.
 * @param {Job} job
 */
const outcomesOf = (job) =>
  job.objectives.filter((name) => !PROBLEMS[job.problem_type].measures[name].effort);

/**
 * @param {Job} job
 * @param {Scene["names"]} names
 * @returns {Column<Row>[]}
 */
function columnsFor(job, names) {
  const { measures } = PROBLEMS[job.problem_type];
  return [
    { title: "Step", value: (row) => row.place, isNumber: true },
    textColumn(
      "Change",
      (row) => `${row.subject}: ${row.change}`,
      (row) => [
        h("b", row.subject),
        h("div", row.change),
        row.is_worse_than_today && h("div.alarm", "Worse than today"),
        row.violations.map((text) => h("div.alarm", text)),
      ],
    ),
    textColumn("Way back", (row) => row.wayBack),
    ...outcomesOf(job).map((name) =>
      numberColumn(measures[name], (/** @type {Row} */ row) => row.values[name]),
    ),
    textColumn(
      "Busiest link",
      (row) => loadInWords(row.busiest, names),
      ({ busiest }) => [
        withUnit(percent(), busiest.utilization),
        h("div.muted", loadInWords(busiest, names)),
      ],
    ),
  ];
}

/**
 * @param {Rollout} rollout
 * @param {Job} job
 */
function summaryOf({ steps, objective, before }, job) {
  const { measures } = PROBLEMS[job.problem_type];
  const nounOf = (/** @type {string} */ name) => measures[name].label.toLowerCase();
  const today = outcomesOf(job).map((name) => `${nounOf(name)} ${withUnit(measures[name], before[name])}`);
  const worseCount = steps.filter((step) => step.is_worse_than_today).length;
  // A mark does not say which objective caused it. Its absence vouches only for the one that judges the order.
  const sentences = [
    worseCount
      ? `${counted(worseCount, "step is", "steps are")} worse than today by a peak or an excess.`
      : `No step is worse than today by the ${nounOf(objective)}.`,
    today.length > 0 && `Today: ${today.join("; ")}.`,
    steps.length > 1 && "Load one step at a time, and go back in the reverse order.",
  ];
  return h(worseCount ? "p.trouble" : "p", sentences.filter(Boolean).join(" "));
}

/**
 * The page, the dialog and the report share one answer, since it may take seconds.
 * @param {Job} job
 * @param {string} address of the plan
 * @param {Scene["names"]} names
 * @param {AbortSignal} signal
 */
export function createRollout(job, address, names, signal) {
  const { stepInWords } = PROBLEMS[job.problem_type];
  if (!stepInWords) return null;
  const columns = columnsFor(job, names);
  /** @type {Promise<Rollout> | null} */
  let answer = null;

  /** @param {(rows: Row[]) => Content} tableOf */
  const describe = async (tableOf) => {
    answer ??= get(`${address}/rollout`, signal).catch((error) => {
      answer = null; // The next wish for it tries again.
      throw new Error(`The order could not be worked out: ${error.message}`);
    });
    const rollout = await answer;
    const rows = rollout.steps.map((step, index) => ({
      ...step,
      ...stepInWords(step, names),
      place: index + 1,
    }));
    return (
      rows.length > 0 && [
        h("h3", `${TITLE} (${counted(rows.length, "step")})`),
        summaryOf(rollout, job),
        warningList(rollout.warnings),
        tableOf(rows),
      ]
    );
  };

  return {
    /** An element that waits until its `load` has filled it. */
    section() {
      const element = h("div.stack.rollout");
      const wait = () => fill(element, h("h3", TITLE), waiting("Ordering the changes…"));
      async function load() {
        wait();
        try {
          fill(element, await describe((rows) => searchableTable("Find a step", columns, rows)));
        } catch (error) {
          fill(element, h("h3", TITLE), fault(error), h("div", button("Try again", load)));
        }
      }
      wait();
      return Object.assign(element, { load });
    },
    /** Every step, or else why there is none. */
    forReport: () =>
      describe((rows) => wholeTable(columns, rows)).catch((error) => [h("h3", TITLE), fault(error)]),
  };
}

/** @typedef {NonNullable<ReturnType<typeof createRollout>>} PlanRollout */
