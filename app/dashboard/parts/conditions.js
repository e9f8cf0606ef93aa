// @ts-check
// What the forms of the IP problems share: their objectives, and the traffic and failures to plan for.
import { h } from "./dom.js";
import { checklist, numberField, readAll } from "./fields.js";
import { trafficField } from "./traffic.js";
import { mbps, ms, percent, plain } from "./units.js";

/** @typedef {{ networkId: string, preset: Record<string, any> }} FormContext */

export const IP_MEASURES = {
  max_utilization: percent("Peak utilisation"),
  failure_utilization: percent("Peak after a failure"),
  lost_bandwidth: mbps("Lost in a failure"),
  mean_delay: ms("Mean delay"),
};

const FAILURES = [
  ["links", "Links"],
  ["risk_groups", "Risk groups"],
  ["nodes", "Nodes"],
];

/**
 * Whatever else the preset says, such as its maintenance, is passed on as it is.
 * @param {FormContext} context
 * @param {Record<string, { read: () => unknown }>} ownFields
 */
export async function conditionsForm({ networkId, preset }, ownFields) {
  const { demands, traffic_id: _traffic, type: _type, objectives: _objectives, ...passedOn } = preset;
  const traffic = await trafficField(networkId, demands);
  const failures = checklist("What may fail", FAILURES, preset.failures ?? ["links", "risk_groups"]);
  const fields = {
    growth: numberField(plain("Traffic growth", "×"), preset.growth ?? 1),
    utilization_limit: numberField(percent("Utilisation limit"), preset.utilization_limit, "none"),
    ...ownFields,
  };
  return {
    elements: [traffic, failures, h("div.fields", Object.values(fields))],
    read: () => ({ ...passedOn, ...traffic.read(), ...readAll({ ...fields, failures }) }),
  };
}
