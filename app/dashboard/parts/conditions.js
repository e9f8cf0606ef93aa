// @ts-check
// What the forms of the IP problems share: their objectives, and the traffic, failures and targets to plan for.
import { h } from "./dom.js";
import { failuresField, USUAL_FAILURES } from "./failures.js";
import { numberField, readAll } from "./fields.js";
import { namesOf } from "./names.js";
import { choicesOf, severalField } from "./pickers.js";
import { EXCESS_MEASURES, TARGET_FIELDS, targetFields, targetRemark } from "./targets.js";
import { trafficField } from "./traffic.js";
import { counted, mbps, ms, percent, plain } from "./units.js";

export const IP_MEASURES = {
  ...EXCESS_MEASURES,
  max_utilization: percent("Peak utilisation"),
  failure_utilization: percent("Peak after a failure"),
  lost_bandwidth: mbps("Lost in a failure"),
  mean_delay: ms("Mean delay"),
};

/** The objectives that depend on which failures are tried. */
export const AFTER_FAILURES = ["failure_excess", "failure_utilization", "lost_bandwidth"];

const RISK_OF_EXEMPTING =
  "The search takes an exempt link for free room, and may overload it. To see past a full link safely, minimise an excess instead.";

/** The fields that one IP problem hands on to another. */
export const CONDITIONS = [
  "demands",
  "traffic_id",
  "growth",
  "maintenance",
  "failures",
  "current_policies",
  "utilization_limit",
  ...Object.values(TARGET_FIELDS),
  "exempt_links",
];

/**
 * @param {FormContext} context
 * @param {Record<string, Field<unknown>>} ownFields
 */
export async function conditionsForm(context, ownFields) {
  const { network, preset } = context;
  const traffic = await trafficField(context);
  const failures = failuresField(preset.failures ?? USUAL_FAILURES);
  const targets = targetFields(preset);
  const links = choicesOf(namesOf(network).linkOptions);
  const exempt_links = severalField(
    "Links exempt from peaks and targets",
    links,
    preset.exempt_links ?? [],
    () => {},
    false,
  );
  const fields = {
    growth: numberField(plain("Growth", "× today's traffic"), preset.growth ?? 1),
    utilization_limit: numberField(percent("Limit with no failure"), preset.utilization_limit, "none"),
    ...ownFields,
  };
  const kept = [
    preset.current_policies?.length &&
      counted(preset.current_policies.length, "current policy", "current policies"),
    preset.maintenance?.length && counted(preset.maintenance.length, "maintenance window"),
  ].filter(Boolean);
  return {
    elements: [
      traffic,
      h("div.fields", Object.values(targets)),
      h("div.fields", Object.values(fields)),
      failures,
      exempt_links,
      h("p.muted", RISK_OF_EXEMPTING),
      links.element,
      kept.length > 0 && h("p.muted", `With the job's ${kept.join(" and ")}.`),
    ],
    failureKinds: failures.read,
    remarkOn: targetRemark,
    read: () => ({ ...traffic.read(), ...readAll({ ...targets, ...fields, failures, exempt_links }) }),
  };
}
