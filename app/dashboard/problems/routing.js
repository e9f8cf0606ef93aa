import { channelSections, utilizationPaint } from "../parts/channels.js";
import { h } from "../parts/dom.js";
import { numberField, readAll } from "../parts/fields.js";
import { trafficField } from "../parts/traffic.js";
import { ms, percent, plain } from "../parts/units.js";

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
  return { paint: utilizationPaint(channels), sections: channelSections(channels, address) };
}
