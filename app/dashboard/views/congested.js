// @ts-check
// What a plan leaves above its targets, whether routing could help, and the questions that follow from that.
import { withQuery } from "../parts/address.js";
import { exemptableLinks, exemptLinks, isInBottleneck, linksOf, needsCapacity } from "../parts/congestion.js";
import { action, h } from "../parts/dom.js";
import { numberColumn, searchableTable, textColumn, wholeTable } from "../parts/table.js";
import { EXCESS_FOR_PEAK, EXCESSES, excessesAmong, targetInWords } from "../parts/targets.js";
import { counted, mbps, percent } from "../parts/units.js";

/** @typedef {import("./plan.js").PlanContext} PlanContext */

const MOST_NAMED = 10;
const MOST_BOTTLENECKS = 3;
/** The map keeps the failure that it shows, unless it is told of another or of none. */
const NO_FAILURE = { failure: undefined, kind: undefined };

/** @type {(channel: Arc, names: Scene["names"]) => string} */
const directionOf = (channel, names) => `${names.pair(channel)} (${channel.link})`;

/** @param {CongestedChannel} channel */
function verdictOf(channel) {
  if (needsCapacity(channel)) return "Needs capacity";
  if (isInBottleneck(channel)) return `At least one of ${counted(channel.cut.length, "link")} stays over`;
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
  const direction = (channel) => directionOf(channel, names);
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
 * Names the links of the worst bottlenecks. Each channel's verdict tells of the others.
 * @param {CongestedChannel[]} channels
 * @param {Scene["names"]} names
 */
function bottleneckLists(channels, names) {
  const cuts = channels.filter(isInBottleneck).map(({ cut }) => cut.toSorted());
  const distinct = new Map(cuts.map((cut) => [JSON.stringify(cut), new Set(cut)]));
  const worst = [...distinct.values()].slice(0, MOST_BOTTLENECKS);
  return worst.map((cut) => linkList("With any routing, at least one of these stays over", cut, names));
}

/**
 * No objective shows what a plan does to exempt links, so this stands beside the plan's figures.
 * @param {PlanContext} context
 * @param {Scene["names"]} names
 */
export function burdenWarning({ solution, targets }, names, isForReport = false) {
  /** @type {Partial<Congestion>} */
  const { burdened = [] } = solution.details;
  if (!burdened.length) return null;
  /** @type {Column<BurdenedChannel>[]} */
  const columns = [
    textColumn("Direction", (channel) => directionOf(channel, names)),
    textColumn("Target", (channel) => targetInWords(targets, channel.objective)),
    numberColumn(percent("Today"), (channel) => channel.utilization_today),
    numberColumn(percent("This plan"), (channel) => channel.utilization),
  ];
  const links = counted(linksOf(burdened).size, "exempt link");
  return h(
    "div.stack.trouble.burdened",
    h("b", `This plan leaves ${links} above a target and fuller than today.`),
    h("p", "The search takes an exempt link for free room. To protect one, ask again without its exemption."),
    isForReport ? wholeTable(columns, burdened) : searchableTable("Find an exempt link", columns, burdened),
  );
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
      bottleneckLists(rows, scene.names),
      isForReport ? wholeTable(columns, rows) : searchableTable("Find a congested link", columns, rows),
    ];
  });
  const exempt = linkList("Exempt, and so in no peak and no excess", exemptLinks(channels), scene.names);
  return [...tables, exempt].filter(Boolean);
}

/**
 * One full link hides all others from a peak. These are the ways to ask the job again and see past it.
 * @param {Job} job
 * @param {CongestedChannel[]} congested
 * @returns {[string, Fields][]} the words and the query of each
 */
function waysPastThePeak(job, congested) {
  const exemptable = exemptableLinks(job, congested);
  const objectives = [...new Set(job.objectives.map((name) => EXCESS_FOR_PEAK[name] ?? name))];
  const newAims = objectives.filter((name) => !job.objectives.includes(name));
  const others = congested.filter(({ link }) => !exemptable.has(link));
  /** @type {[string, Fields][]} */
  const ways = [];
  if (exemptable.size) {
    const links = counted(exemptable.size, "link");
    ways.push([`ask again and exempt the ${links} with no way round`, { exempting: job.id }]);
  }
  if (others.some(({ objective }) => newAims.includes(objective))) {
    ways.push([
      "ask again with the excess in place of the peak",
      { again: job.id, objectives: objectives.join() },
    ]);
  }
  return ways;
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
  const retries = waysPastThePeak(job, congested).map(([words, query]) => [
    ", or ",
    h("a", { href: withQuery(`#/new/${job.problem_type}`, { ...plan, ...query }) }, words),
  ]);
  return h("p", h("a", { href: buying }, "Price the capacity for what is left"), retries, ".");
}
