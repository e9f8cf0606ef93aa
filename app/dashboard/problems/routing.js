import { get } from "../parts/api.js";
import { h } from "../parts/dom.js";
import { numberField, readAll } from "../parts/fields.js";
import { BANDS, bandOf } from "../parts/map.js";
import { largest, numberColumn, table, textColumn } from "../parts/table.js";
import { trafficField } from "../parts/traffic.js";
import { mbps, ms, percent, plain, withUnit } from "../parts/units.js";

export const title = "Routing";
export const summary = "One path for each demand: cost against congestion.";
export const objectives = ["cost", "max_utilization"];
export const measures = {
  cost: plain("Cost"),
  max_utilization: percent("Peak utilisation"),
  mean_delay: ms("Mean delay"),
  max_delay: ms("Longest delay"),
  overload: plain("Overload", "Mbit/s × slots"),
  target_excess: plain("Over target", "Mbit/s × slots"),
  changes: plain("Moved", "demands"),
};

export async function form({ networkId, preset }) {
  const traffic = await trafficField(networkId, preset.demands);
  const fields = {
    utilization_limit: numberField(percent("Utilisation limit"), "utilization_limit" in preset ? preset.utilization_limit : 1, "none"),
    target_utilization: numberField(percent("Target utilisation"), preset.target_utilization ?? 0.5),
  };
  return { elements: [traffic, h("div.fields", Object.values(fields))], read: () => ({ ...traffic.read(), ...readAll(fields) }) };
}

export function plan({ channels }, address) {
  const busiest = new Map(largest(channels, (channel) => channel.utilization, Infinity).reverse().map((c) => [c.link, c]));
  const link = ({ id }) => {
    const { utilization, load } = busiest.get(id);
    return { ...bandOf(utilization), title: `${id}: ${withUnit(percent(), utilization)}, ${withUnit(mbps(), load)}` };
  };
  const columns = [
    textColumn("Link", (channel) => channel.link),
    textColumn("Direction", (channel) => `${channel.source} → ${channel.target}`),
    numberColumn(mbps("Load"), (channel) => channel.load),
    numberColumn(percent("Utilisation"), (channel) => channel.utilization),
  ];
  const links = table(columns, largest(channels, (channel) => channel.utilization));
  return { paint: { link, legend: BANDS }, sections: [h("h3", "Busiest links"), links, h("h3", "Worst failures"), failures(address)] };
}

function failures(address) {
  const element = h("div", h("p.muted", "Trying each failure…"));
  const columns = [
    textColumn("Failure", (item) => (item.kind === "link" ? item.failure : `${item.failure} (risk group)`)),
    numberColumn(percent("Peak utilisation"), (item) => item.max_utilization),
    numberColumn(mbps("Rerouted"), (item) => item.rerouted_bandwidth),
    numberColumn(mbps("Lost"), (item) => item.lost_bandwidth),
  ];
  get(`${address}/failures?limit=6`).then(
    ({ items }) => element.replaceChildren(table(columns, items)),
    (error) => element.replaceChildren(h("p.alarm", error.message)),
  );
  return element;
}
