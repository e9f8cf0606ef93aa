// @ts-check
// Single failures: which kinds were tried, and what the worst of them do. Whatever names a figure says both.
import { action, h } from "./dom.js";
import { checklist } from "./fields.js";
import { isOverloaded } from "./palette.js";
import { largest, numberColumn, searchableTable, textColumn } from "./table.js";
import { counted, mbps, percent, withUnit } from "./units.js";

/** By the API's name for each kind. */
const KINDS = {
  links: { label: "Links", noun: "link", ofOne: "link" },
  risk_groups: { label: "Risk groups", noun: "risk group", ofOne: "risk_group" },
  nodes: { label: "Nodes (routers)", noun: "node", ofOne: "node" },
};
const ALL_FAILURES = Object.keys(KINDS);
/** What the API tries unless it is told otherwise, and all that it tries for a routing. */
export const USUAL_FAILURES = ["links", "risk_groups"];
const NO_FAILURES = "none"; // in an address, which leaves out empty fields
const MOST_NODES_FAILED_UNASKED = 150; // Beyond that, a search that fails each node hardly starts in its usual time.

/**
 * The kinds that a network's page starts with.
 * @param {Network} network
 */
export const firstFailures = ({ nodes }) =>
  nodes.length > MOST_NODES_FAILED_UNASKED ? USUAL_FAILURES : ALL_FAILURES;

/** @param {string[]} kinds */
const described = (kinds) =>
  Object.entries(KINDS).flatMap(([name, kind]) => (kinds.includes(name) ? kind : []));

/**
 * "link, risk group or node"
 * @param {string[]} kinds
 */
export const anyOf = (kinds) =>
  new Intl.ListFormat("en-GB", { type: "disjunction" }).format(described(kinds).map(({ noun }) => noun));

/**
 * What stands below a figure that depends on the failures tried.
 * @param {string[]} kinds
 */
export const coverage = (kinds) => (kinds.length ? `of any one ${anyOf(kinds)}` : "none was tried");

/**
 * A text that promises "any failure", narrowed to the kinds that are tried.
 * @param {string} text
 * @param {string[]} kinds
 */
export function narrowedTo(text, kinds) {
  if (ALL_FAILURES.every((kind) => kinds.includes(kind))) return text;
  return text.replace("any failure", kinds.length ? `any ${anyOf(kinds)} failure` : "no failure");
}

/** @param {string[]} chosen */
export function failuresField(chosen) {
  const options = Object.entries(KINDS).map(([name, { label }]) => [name, label]);
  return checklist("What may fail", options, chosen);
}

/** @param {string[]} kinds */
export const failuresForAddress = (kinds) => kinds.join() || NO_FAILURES;

/** @param {URLSearchParams} query */
export function failuresIn(query) {
  const named = query.get("failures")?.split(",");
  return named && ALL_FAILURES.filter((kind) => named.includes(kind));
}

/** @param {Failure[]} failures */
export const byPeak = (failures) => largest(failures, (item) => item.max_utilization, Infinity);

/**
 * Those that leave traffic without a path, the costliest first.
 * @param {Failure[]} failures
 * @param {number} lostAnyway with no failure
 */
export const byLoss = (failures, lostAnyway = 0) =>
  largest(
    failures.filter((item) => item.lost_bandwidth > lostAnyway),
    (item) => item.lost_bandwidth,
    Infinity,
  );

/**
 * The failure that fills a link most is seldom the one that loses most, so each has a view of the map.
 * @param {Failure[]} failures
 * @returns {import("./explorer.js").MapView[]}
 */
export function failureViews(failures) {
  /** @type {(label: string, ranked: Failure[]) => import("./explorer.js").MapView[]} */
  const viewOfFirst = (label, [first]) =>
    first ? [{ label, focus: { failure: first.failure, kind: first.kind } }] : [];
  return [
    ...viewOfFirst("Failure that overloads most", byPeak(failures)),
    ...viewOfFirst("Failure that loses most", byLoss(failures)),
  ];
}

/**
 * @param {Failure[]} failures
 * @param {Scene} scene
 */
export function failureTable(failures, { names, look }) {
  /** @type {Column<Failure>[]} */
  const columns = [
    textColumn("Failure", names.failure, ({ failure, kind }) =>
      action(names.failure({ failure, kind }), () => look({ failure, kind })),
    ),
    numberColumn(percent("Peak"), (item) => item.max_utilization),
    numberColumn(mbps("Rerouted"), (item) => item.rerouted_bandwidth),
    numberColumn(mbps("Lost"), (item) => item.lost_bandwidth),
  ];
  return failures.length
    ? searchableTable("Find a failure", columns, failures)
    : h("p.muted", "None was tried.");
}

/**
 * What the failures come to, in a few sentences.
 * @param {Failure[]} failures
 * @param {string[]} kinds that were tried
 * @param {Scene["names"]} names
 */
export function failureVerdict(failures, kinds, names) {
  if (!failures.length) return "No failure was tried.";
  const counts = described(kinds).flatMap(({ noun, ofOne }) => {
    const count = failures.filter((item) => item.kind === ofOne).length;
    return count ? counted(count, noun) : [];
  });
  const untried = ALL_FAILURES.filter((kind) => !kinds.includes(kind));
  const [fullest] = byPeak(failures);
  const losing = byLoss(failures);
  const overloading = failures.filter((item) => isOverloaded(item.max_utilization));
  /** @type {(items: Failure[], verb: string) => string} */
  const some = ({ length }, verb) => `${length || "none"} ${verb}${length > 1 ? "" : "s"}`;
  const sentences = [
    `Of ${counted(failures.length, "single failure")} (${counts.join(", ")}),`,
    `${some(overloading, "overload")} a link and ${some(losing, "lose")} traffic.`,
    `The highest peak is ${withUnit(percent(), fullest.max_utilization)}, without ${names.failure(fullest)}.`,
    losing.length > 0 &&
      `The most lost is ${withUnit(mbps(), losing[0].lost_bandwidth)}, without ${names.failure(losing[0])}.`,
    untried.length > 0 && `No ${anyOf(untried)} was failed.`,
  ];
  return sentences.filter(Boolean).join(" ");
}
