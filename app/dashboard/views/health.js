// @ts-check
// A network's health, from the simulator: today, after each failure, in any hour and with any growth.
import { numberIn, remember } from "../parts/address.js";
import { post } from "../parts/api.js";
import { busiestLinksOnMap, usual, utilizationPaint, worst } from "../parts/channels.js";
import { linksOf } from "../parts/congestion.js";
import { card, fault, figures, fill, h, waiting, warningList } from "../parts/dom.js";
import { createExplorer } from "../parts/explorer.js";
import {
  anyOf,
  byLoss,
  byPeak,
  coverage,
  failuresField,
  failuresForAddress,
  failuresIn,
  failureTable,
  failureVerdict,
  failureViews,
  firstFailures,
} from "../parts/failures.js";
import { latestOnly } from "../parts/latest.js";
import { largest } from "../parts/table.js";
import { EXCESS_MEASURES, USUAL_TARGETS } from "../parts/targets.js";
import { counted, mbps, ms, percent, withUnit } from "../parts/units.js";

/** @typedef {{ growth: number, slot: number | null, failures: string[] }} PageConditions */

const GROWTH = { min: 0.5, max: 4, step: 0.05 };
const ALL_SLOTS = -1;
const SLACK = 1e-9; // as the service has it
const OVERLOADED =
  "Links are overloaded with no failure at all. If the real ones are not, check the units, and what was assumed (below).";

/**
 * @param {string} name
 * @param {Attributes} range
 * @param {(value: number) => string} describe
 */
function slider(name, range, describe) {
  const [text, input] = [h("span"), h("input", { type: "range", "aria-label": name, ...range })];
  const show = () => {
    input.ariaValueText = describe(input.valueAsNumber);
    fill(text, `${name}: ${input.ariaValueText}`);
  };
  input.addEventListener("input", show);
  show();
  return Object.assign(h("label", text, input), { input, show });
}

/**
 * @param {Excess} excess
 * @param {Simulation} simulation
 * @returns {[string, Content, Content]}
 */
function excessFigure(excess, { values, channels }) {
  const measure = EXCESS_MEASURES[excess];
  const target = USUAL_TARGETS[excess];
  const utilizationOf = excess === "excess" ? usual : worst;
  const links = linksOf(channels.filter((channel) => utilizationOf(channel) > target * (1 + SLACK)));
  const remark = `${counted(links.size, "link")} over ${withUnit(percent(), target)}`;
  return [measure.label, withUnit(measure, values[excess]), remark];
}

/**
 * @param {Network} network
 * @param {{ network_id: string, traffic_id: string }} stored
 * @param {ViewContext} context
 * @param {(conditions: PageConditions) => void} onConditions
 */
export function healthReport(network, stored, { query, signal }, onConditions) {
  const firstSlot = numberIn(query, "slot") ?? ALL_SLOTS;
  const growth = slider("Growth", { ...GROWTH, value: numberIn(query, "growth") ?? 1 }, (factor) =>
    factor === 1 ? "none" : `× ${factor}`,
  );
  const hour = slider("Hour", { min: ALL_SLOTS, max: firstSlot, value: firstSlot }, (slot) =>
    slot === ALL_SLOTS ? "each link's busiest" : `slot ${slot}`,
  );
  const mayFail = failuresField(failuresIn(query) ?? firstFailures(network));
  const conditions = () => ({
    ...stored,
    failures: mayFail.read(),
    growth: growth.input.valueAsNumber,
    slot: hour.input.valueAsNumber === ALL_SLOTS ? null : hour.input.valueAsNumber,
  });
  const explorer = createExplorer(network, (focus) =>
    post("snapshots", { ...conditions(), ...focus }, signal),
  );
  const { names } = explorer;
  const summary = h("div.stack.health");
  const links = busiestLinksOnMap(explorer);
  const failures = h("div.stack");
  const singlePoints = h("div.stack");
  let hasFailures = false;

  /**
   * @param {Simulation} simulation
   * @param {string[] | null} kinds of failure that it tried; null while those are still to come
   */
  function show(simulation, kinds) {
    const { values, channels, failures: tried, warnings, slot_count } = simulation;
    const [busiest] = largest(channels, usual, 1);
    /** @type {(label: string, figure: string) => [string, Content, Content]} */
    const afterFailure = (label, figure) => [label, kinds ? figure : "…", kinds && coverage(kinds)];
    fill(
      summary,
      figures([
        ["Peak utilisation", withUnit(percent(), values.max_utilization), busiest && names.pair(busiest)],
        afterFailure("Peak after a failure", withUnit(percent(), values.failure_utilization)),
        afterFailure("Lost in a failure", withUnit(mbps(), values.lost_bandwidth)),
        ["Mean delay", withUnit(ms(), values.mean_delay)],
        excessFigure("excess", simulation),
        ...(tried.length ? [excessFigure("failure_excess", simulation)] : []),
      ]),
      kinds ? h("p", failureVerdict(tried, kinds, names)) : waiting("Trying each failure…"),
      warningList([...(values.max_utilization > 1 ? [OVERLOADED] : []), ...warnings]),
    );
    links.show(
      tried.length ? channels : channels.map((channel) => ({ ...channel, worst_utilization: null })),
    );
    fill(failures, kinds ? failureTable(byPeak(tried), explorer) : waiting("Trying each failure…"));
    Object.assign(hour.input, { max: slot_count - 1, disabled: slot_count === 1 });
    if (slot_count === 1) hour.firstElementChild?.replaceChildren("Hour: the traffic has only one");
    const today = { label: "No failure", paint: utilizationPaint(channels) };
    const atWorst = { label: "Each link at its worst", paint: utilizationPaint(channels, { figure: worst }) };
    explorer.setViews(tried.length ? [today, ...failureViews(tried), atWorst] : [today]);
  }

  const simulate = latestOnly(async (isOutdated) => {
    const asked = conditions();
    /** @type {(kinds: string[]) => Promise<Simulation>} */
    const withFailures = (kinds) => post("simulations", { ...asked, failures: kinds }, signal);
    summary.ariaBusy = "true";
    try {
      const intact = await withFailures([]);
      if (isOutdated()) return;
      if (!hasFailures) show(intact, null); // on a large network, they take a while
      const whole = await withFailures(asked.failures);
      if (isOutdated()) return;
      show(whole, asked.failures);
      [hasFailures, summary.ariaBusy] = [true, "false"];
      const cutting = byLoss(whole.failures, intact.values.lost_bandwidth);
      const isSafe = !cutting.length && whole.failures.length > 0;
      fill(
        singlePoints,
        isSafe
          ? h("p", `None: no one ${anyOf(asked.failures)} cuts traffic off.`)
          : failureTable(cutting, explorer),
      );
    } catch (error) {
      if (signal.aborted) return;
      summary.ariaBusy = "false";
      if (hasFailures) fill(summary); // Those figures were for other conditions than the page now shows.
      hasFailures = false;
      fill(failures);
      fill(singlePoints);
      for (const outdated of summary.querySelectorAll(".waiting, .alarm")) outdated.remove();
      summary.append(fault(error));
    }
  });

  const onchange = () => {
    const { growth: factor, slot, failures: kinds } = conditions();
    remember({ growth: factor === 1 ? null : factor, slot, failures: failuresForAddress(kinds) });
    onConditions(conditions());
    return simulate();
  };
  fill(summary, waiting("Simulating…"));
  fill(singlePoints, waiting("Trying each failure…"));
  onConditions(conditions());
  simulate();
  return {
    map: [h("div.stack", { onchange }, h("div.fields", hour, growth), mayFail), explorer.element],
    summary: card("Health", summary, h("h3", "Single points of failure"), singlePoints),
    tables: [card("Busiest links", links), card("Failures, the highest peak first", failures)],
  };
}
