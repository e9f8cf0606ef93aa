// @ts-check
// How full the links are: on the map, and as a table.
import { action, fill, h } from "./dom.js";
import { BANDS, bandOf, DOWN, EXEMPT, IDLE } from "./palette.js";
import { largest, numberColumn, searchableTable, textColumn } from "./table.js";
import { mbps, percent, withUnit } from "./units.js";

/** @param {Channel} channel */
export const usual = (channel) => channel.utilization;
/** @param {Channel} channel */
export const worst = (channel) => channel.worst_utilization ?? channel.utilization;
/** @param {Channel[]} channels */
export const knowWorst = (channels) => channels.some((channel) => channel.worst_utilization != null);

/**
 * The fullest first, and exempt ones last, since those count in no peak.
 * @param {Channel[]} channels
 */
export const byUtilization = (channels) =>
  largest(channels, usual, Infinity).toSorted((a, b) => Number(a.is_exempt ?? 0) - Number(b.is_exempt ?? 0));

/**
 * Each link's busier direction.
 * @param {Channel[]} channels
 */
export const busierWays = (channels, figure = usual) =>
  new Map(channels.toSorted((a, b) => figure(a) - figure(b)).map((channel) => [channel.link, channel]));

/**
 * @param {Channel[]} channels
 * @param {object} options
 * @param {(channel: Channel) => number} [options.figure]
 * @param {string[]} [options.down]
 * @param {(Ends & { link: string })[]} [options.built] links that the network does not have yet
 * @returns {Paint}
 */
export function utilizationPaint(channels, { figure = usual, down = [], built = [] } = {}) {
  const busier = busierWays(channels, figure);
  /** @param {string} id */
  const strokeOf = (id) => {
    const channel = busier.get(id);
    if (!channel) return down.includes(id) ? { ...DOWN, title: "down" } : IDLE;
    const when = figure === worst && channel.worst_failure ? ` without ${channel.worst_failure}` : "";
    const stroke = channel.is_exempt ? EXEMPT : bandOf(figure(channel));
    return { ...stroke, title: `${withUnit(percent(), figure(channel))}${when}` };
  };
  const hasExempt = channels.some((channel) => channel.is_exempt);
  return {
    link: ({ id }) => strokeOf(id),
    lines: built.map(({ source, target, link }) => ({ source, target, ...strokeOf(link) })),
    legend: [...BANDS, ...(hasExempt ? [EXEMPT] : []), ...(down.length ? [DOWN] : [])],
  };
}

/**
 * @param {Channel[]} channels
 * @param {Scene} scene
 */
export function busiestLinks(channels, { names, look }) {
  const hasWorst = knowWorst(channels);
  /** @type {Column<Channel>[]} */
  const columns = [
    textColumn(
      "Direction",
      (channel) => names.pair(channel),
      (channel) => action(names.pair(channel), () => look({ link: channel.link })),
    ),
    textColumn("Link", ({ link, is_exempt }) => (is_exempt ? `${link} (exempt)` : link)),
    numberColumn(mbps("Load"), (channel) => channel.load),
    numberColumn(percent("Utilisation"), usual),
    ...(hasWorst ? [numberColumn(percent("At worst"), worst)] : []),
  ];
  return searchableTable("Find a link", columns, byUtilization(channels));
}

/**
 * The busiest links in the state that the map shows: after its failure, if it shows one.
 * @param {ReturnType<typeof import("./explorer.js").createExplorer>} explorer
 */
export function busiestLinksOnMap(explorer) {
  const element = h("div.stack.busiest");
  /** @type {Channel[]} */
  let intact = [];
  /** @type {import("./explorer.js").AfterFailure | null} */
  let failed = null;
  let shown = "";

  function redraw() {
    const wanted = JSON.stringify(failed ?? intact);
    if (wanted === shown) return; // A table that stays keeps its order, its search and the focus.
    shown = wanted;
    const state = failed ? `Without ${explorer.names.failure(failed)}` : "With no failure";
    fill(element, h("p.muted", state), busiestLinks(failed?.channels ?? intact, explorer));
  }

  explorer.onFailure((next) => {
    failed = next;
    redraw();
  });
  return Object.assign(element, {
    /** @param {Channel[]} channels with no failure */
    show(channels) {
      intact = channels;
      redraw();
    },
  });
}
