// @ts-check
// A map to ask questions of: who uses this link, what if it fails, and which way does this traffic go?
import { byUtilization, utilizationPaint } from "./channels.js";
import { action, button, fault, fill, h, keepingFocus } from "./dom.js";
import { latestOnly } from "./latest.js";
import { createMap } from "./map.js";
import { namesOf } from "./names.js";
import { DOWN, IDLE, LESS, MARKED, MORE } from "./palette.js";
import { choicesOf, pickerField } from "./pickers.js";
import { numberColumn, table, textColumn } from "./table.js";
import { counted, mbps, percent, withUnit } from "./units.js";

/** @typedef {{ label: string, paint?: Paint, focus?: Focus }} MapView */
/** @typedef {Focus & { channels: Channel[] }} AfterFailure */

/**
 * @param {Snapshot} snapshot
 * @param {Focus} focus
 * @param {Set<string>} known the network's own links; a plan may build others
 * @param {string[]} former links that the pair used before
 * @returns {Paint}
 */
function snapshotPaint({ channels, down, paths }, focus, known, former) {
  const isMarked = (/** @type {string} */ id) =>
    [focus.source, focus.target, focus.kind === "node" && focus.failure].includes(id);
  /** @type {Paint["node"]} */
  const node = ({ id }) => (isMarked(id) ? MARKED : undefined);
  if (!focus.source) {
    const built = new Map(
      channels.filter(({ link }) => !known.has(link)).map((channel) => [channel.link, channel]),
    );
    const loads = utilizationPaint(channels, { down, built: [...built.values()] });
    return { ...loads, node, link: (link) => ({ ...loads.link?.(link), halo: link.id === focus.link }) };
  }
  const strokeOf = (/** @type {Snapshot["paths"][number]} */ { share }) => ({
    ...MORE,
    width: 2 + 4 * Math.min(share, 1),
    title: `${withUnit(percent(), share)} of this traffic`,
  });
  const used = new Map(paths.map((hop) => [hop.link, strokeOf(hop)]));
  return {
    node,
    link: ({ id }) => used.get(id) ?? (down.includes(id) ? DOWN : former.includes(id) ? LESS : IDLE),
    lines: paths.filter(({ link }) => !known.has(link)).map((hop) => ({ ...hop, ...strokeOf(hop) })),
    legend: [
      { ...MORE, label: "its paths" },
      ...(former.length ? [{ ...LESS, label: "without a policy" }] : []),
      ...(down.length ? [DOWN] : []),
    ],
  };
}

/**
 * @param {Network} network
 * @param {((focus: Focus) => Promise<Snapshot>) | null} snapshotOf if there is traffic to follow
 */
export function createExplorer(network, snapshotOf) {
  const [map, names] = [createMap(network), namesOf(network)];
  const known = new Set(network.links.map((link) => link.id));
  const [tabs, caption, inspector] = [
    h("div.tabs"),
    h("div.caption", { role: "status" }),
    h("div.stack.inspector"),
  ];
  /** @type {MapView[]} */
  let views = [];
  /** @type {{ view: string, focus: Focus, former: string[], drawn: { text: string, paint: Paint } | null }} */
  const state = { view: "", focus: {}, former: [], drawn: null };
  /** @type {(shown: AfterFailure | null) => void} */
  let announceFailure = () => {};

  /** @param {Partial<typeof state>} changes */
  function change(changes) {
    Object.assign(state, { drawn: null, former: [] }, changes);
    return redraw();
  }

  /**
   * A failure stays while one looks at links and pairs, and a link while one looks at its users.
   * @param {Focus} focus
   * @param {string[]} former
   */
  function look(focus, former = []) {
    const { failure, kind, link } = state.focus;
    change({
      focus: focus.failure ? focus : { failure, kind, link: focus.source && link, ...focus },
      former,
    });
    reveal();
  }

  /**
   * @param {Snapshot} snapshot
   * @param {Focus} focus
   */
  function describe({ channels, lost_bandwidth, paths }, { failure, kind, link, source, target }) {
    const [busiest] = byUtilization(channels);
    const peak =
      busiest && !busiest.is_exempt
        ? `the peak is ${withUnit(percent(), busiest.utilization)}, on ${names.pair(busiest)}`
        : `no link is left${busiest ? " but exempt ones" : ""}`;
    const lost = lost_bandwidth ? `${withUnit(mbps(), lost_bandwidth)} are lost` : "nothing is lost";
    const crossed = new Set(paths.map((hop) => hop.link)).size;
    const way = crossed ? `crosses ${counted(crossed, "link")}` : "has no path";
    return [
      failure && `Without ${names.failure({ failure, kind })}, ${peak}, and ${lost}. `,
      source && target ? `${names.pair({ source, target })} ${way}.` : link && h("b", names.link(link)),
    ];
  }

  /**
   * @param {Snapshot} snapshot
   * @param {string} link
   */
  function usersOf({ users, channels }, link) {
    /** @type {Column<Ends & { bandwidth: number }>[]} */
    const columns = [
      textColumn("Traffic", names.pair, ({ source, target }) =>
        action(names.pair({ source, target }), () => look({ source, target })),
      ),
      numberColumn(mbps("On this link"), (pair) => pair.bandwidth),
    ];
    const ways = users.map((way) => {
      const own = channels.filter((channel) => channel.link === link);
      const channel = own.find(({ source }) => source === way.source) ?? own[0];
      const heading = `${names.pair(way)}: ${counted(way.pair_count, "pair")}, ${withUnit(percent(), channel?.utilization ?? 0)} full`;
      return h("div.stack", h("b", heading), way.pairs.length > 0 && table(columns, way.pairs));
    });
    return [h("h3", `Who uses ${names.link(link)}`), h("div.halves", ways)];
  }

  const redraw = latestOnly(async (isOutdated) => {
    const { focus, former, drawn } = state;
    const view = views.find(({ label }) => label === state.view) ?? views[0] ?? {};
    const isFocused = Object.values(focus).some(Boolean);
    const isAside = drawn || (isFocused && JSON.stringify(focus) !== JSON.stringify(view.focus));
    const tab = (/** @type {MapView} */ each) =>
      button(each.label, () => change({ view: each.label, focus: each.focus ?? {} }), {
        "aria-pressed": `${each === view && !isAside}`,
      });
    keepingFocus(tabs, () => fill(tabs, views.length > 1 && views.map(tab)));
    const back = isAside && button("Back", () => change({ focus: view.focus ?? {} }));
    if (drawn || !isFocused || !snapshotOf) {
      map.paint(drawn?.paint ?? view.paint ?? {});
      fill(
        caption,
        h(
          "span.grow",
          drawn?.text ?? (snapshotOf && h("span.muted", "Click a link to see who uses it, or to fail it.")),
        ),
        back,
      );
      announceFailure(null);
      return fill(inspector);
    }
    try {
      element.ariaBusy = "true";
      const snapshot = await snapshotOf(focus);
      if (isOutdated()) return;
      map.paint(snapshotPaint(snapshot, focus, known, former));
      const { failure, kind } = focus;
      announceFailure(failure ? { failure, kind, channels: snapshot.channels } : null);
      const canFail = focus.link && !snapshot.down.includes(focus.link);
      const fail = canFail && button("Fail this link", () => look({ failure: focus.link, kind: "link" }));
      fill(caption, h("span.grow", describe(snapshot, focus)), fail, back);
      keepingFocus(inspector, () => fill(inspector, focus.link && usersOf(snapshot, focus.link)));
    } catch (error) {
      fill(caption, h("span.grow", fault(error)), back);
    } finally {
      element.ariaBusy = "false";
    }
  });

  /** The tables that ask for something to be shown may be far down the page. */
  function reveal() {
    const { top, bottom } = caption.getBoundingClientRect();
    if (top < 0 || bottom > innerHeight) element.scrollIntoView();
  }

  function tracer() {
    const nodes = choicesOf(names.nodeOptions);
    const ends = [pickerField("Trace the traffic from", nodes), pickerField("To", nodes)];
    const onchange = () => {
      const [source, target] = ends.map((end) => end.read());
      if (source && target) look({ source, target });
    };
    return h("div.fields.tracer", { onchange }, ends, nodes.element);
  }

  if (snapshotOf) map.onLink = (link) => look({ link });
  const element = h("div.stack.explorer", tabs, caption, map.element, inspector, snapshotOf && tracer());
  return {
    element,
    names,
    look,
    /** @param {typeof announceFailure} listener told of the failure that the map shows, or that it shows none */
    onFailure(listener) {
      announceFailure = listener;
    },
    /** @type {Scene["draw"]} */
    draw(text, paint) {
      change({ focus: {}, drawn: { text, paint } });
      reveal();
    },
    /**
     * What the planner is looking at stays, as far as it can.
     * @param {MapView[]} next
     */
    setViews(next) {
      const chosen = (/** @type {MapView[]} */ among) => among.find(({ label }) => label === state.view);
      if (state.focus === chosen(views)?.focus) state.focus = chosen(next)?.focus ?? {};
      views = next;
      return redraw();
    },
  };
}
