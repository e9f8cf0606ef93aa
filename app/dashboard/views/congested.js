// @ts-check
// What a plan leaves above its targets, whether routing could help, and the questions that follow from that.
import { withQuery } from "../parts/address.js";
import { exemptLinks, isInBottleneck, linksOf, needsCapacity } from "../parts/congestion.js";
import { action, h } from "../parts/dom.js";
import { numberColumn, searchableTable, textColumn, wholeTable } from "../parts/table.js";
import { EXCESSES, excessesAmong, targetInWords } from "../parts/targets.js";
import { counted, mbps, percent } from "../parts/units.js";

/** @typedef {import("./plan.js").PlanContext} PlanContext */

const MOST_NAMED = 10;
/** The map keeps the failure that it shows, unless it is told of another or of none. */
const NO_FAILURE = { failure: undefined, kind: undefined };

/** @param {CongestedChannel} channel */
function verdictOf(channel) {
  if (needsCapacity(channel)) return "Needs capacity";
  if (isInBottleneck(channel)) return `In a bottleneck of ${counted(channel.cut.length, "link")}`;
  return channel.needs_capacity === false ? "Routing could relieve it" : "Not known";
}

/**
 * @param {Scene} scene
 * @returns {Column<CongestedChannel>[]}
 */
function columnsFor({ names, look }) {
  /** @type {(channel: CongestedChannel) => Focus} */
  const failureOf = ({ failure, failure_kind }) =>
    failure && failure_kind ? { failure, kind: failure_kind } : NO_FAILURE;
  /** @type {(channel: CongestedChannel) => string} */
  const direction = (channel) => `${names.pair(channel)} (${channel.link})`;
  return [
    textColumn("Direction", direction, (channel) => [
      action(direction(channel), () => look({ ...failureOf(channel), link: channel.link })),
      channel.is_new && h("div.alarm", "new with this plan"),
    ]),
    numberColumn(percent("Utilisation"), (channel) => channel.utilization),
    numberColumn(mbps("Excess"), (channel) => channel.excess),
    { title: "Slot", value: (channel) => channel.slot, isNumber: true },
    textColumn("Failure", (channel) => (channel.failure ? names.failure(failureOf(channel)) : "none")),
    textColumn("Verdict", verdictOf, (channel) =>
      h("details", h("summary", verdictOf(channel)), h("p.muted", channel.reason)),
    ),
  ];
}

/**
 * @param {string} label
 * @param {Set<string>} links
 * @param {Scene["names"]} names
 */
function linkList(label, links, names) {
  const named = [...links].slice(0, MOST_NAMED).map(names.link);
  const more = links.size > MOST_NAMED && `, and ${links.size - MOST_NAMED} more`;
  return links.size > 0 && h("p", h("b", `${label}: `), named.join(", "), more, ".");
}

/**
 * A table for each target, with those that the job aims at first.
 * @param {PlanContext} context
 * @param {Scene} scene
 * @param {boolean} isForReport which has no button to show more rows
 */
export function congestedTables({ job, solution, targets }, scene, isForReport = false) {
  /** @type {Partial<Congestion>} */
  const { congested = [], channels = [] } = solution.details;
  const aims = excessesAmong(job.objectives);
  const columns = columnsFor(scene);
  const tables = [...new Set([...aims, ...EXCESSES])].map((excess) => {
    const rows = congested.filter((channel) => channel.objective === excess);
    if (!rows.length) return null;
    const heading = `Over ${targetInWords(targets, excess)}: ${counted(linksOf(rows).size, "link")}`;
    return [
      h("h3", heading, !aims.includes(excess) && " (the search did not aim at this target)"),
      linkList("No routing can relieve", linksOf(rows.filter(needsCapacity)), scene.names),
      isForReport ? wholeTable(columns, rows) : searchableTable("Find a congested link", columns, rows),
    ];
  });
  const exempt = linkList("Exempt, and so in no peak and no excess", exemptLinks(channels), scene.names);
  return [...tables, exempt].filter(Boolean);
}

/** @param {PlanContext} context */
export function questionsOnCongestion({ job, solution }) {
  /** @type {Partial<Congestion>} */
  const { congested = [] } = solution.details;
  if (!congested.length) return null;
  const plan = { network: job.network_id, plan: solution.index };
  const exceeded = excessesAmong(congested.map((channel) => channel.objective));
  const buying = withQuery("#/new/capacity", {
    ...plan,
    from: job.id,
    objectives: ["price", ...exceeded].join(),
  });
  const exempting = withQuery(`#/new/${job.problem_type}`, { ...plan, exempting: job.id });
  const canExempt = job.problem_type !== "capacity" && congested.some(needsCapacity);
  return h(
    "p",
    h("a", { href: buying }, "Price the capacity for what is left"),
    canExempt && [", or ", h("a", { href: exempting }, "ask again with the links that need it exempt")],
    ".",
  );
}
