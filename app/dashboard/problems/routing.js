import { get, getAll, upload } from "../parts/api.js";
import { h, warningList, when } from "../parts/dom.js";
import { choiceField, numberField, readAll } from "../parts/fields.js";
import { BANDS, bandOf } from "../parts/map.js";
import { largest, numberColumn, table, textColumn } from "../parts/table.js";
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
  const option = (item) => [item.id, `${item.demand_count.toLocaleString("en")} demands, ${when(item.created_at)}`];
  const stored = (await getAll(`networks/${networkId}/traffic`)).map(option);
  const traffic = choiceField("Traffic", preset.demands ? [["", `${preset.demands.length} demands`], ...stored] : stored);
  const warnings = h("div");
  const onchange = async ({ target }) => {
    const added = await upload(`networks/${networkId}/traffic/import`, target.files);
    traffic.input.prepend(h("option", { value: added.id }, option(added)[1]));
    traffic.input.value = added.id;
    warnings.replaceChildren(warningList(added.warnings) || "");
  };
  const fields = {
    utilization_limit: numberField(percent("Utilisation limit"), "utilization_limit" in preset ? preset.utilization_limit : 1, "none"),
    target_utilization: numberField(percent("Target utilisation"), preset.target_utilization ?? 0.5),
  };
  const source = () => (traffic.read() ? { traffic_id: traffic.read() } : { demands: preset.demands });
  const picker = h("label", "Add traffic (a list or a matrix)", h("input", { type: "file", onchange }));
  return {
    elements: [h("div.fields", traffic, picker), warnings, h("div.fields", Object.values(fields))],
    read: () => ({ ...source(), ...readAll(fields) }),
  };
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
