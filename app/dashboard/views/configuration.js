// @ts-check
// A plan as router configuration: to read first, and to download.
import { withQuery } from "../parts/address.js";
import { downloadButton, get } from "../parts/api.js";
import { asSentence } from "../parts/assumptions.js";
import { showDialog } from "../parts/dialogs.js";
import { fault, fill, h, waiting, warningList } from "../parts/dom.js";
import { choiceField, folded, numberField, readAll, textField } from "../parts/fields.js";
import { latestOnly } from "../parts/latest.js";
import { counted, plain } from "../parts/units.js";

const DIALECTS = [
  ["frr", "FRR"],
  ["iosxr", "Cisco IOS XR"],
  ["junos", "Junos"],
];
const PROTOCOLS = [
  ["ospf", "OSPF"],
  ["isis", "IS-IS"],
];
const ALL_AT_ONCE =
  "These commands make all changes at once. If there are several, the zip's “steps” folder has them one by one, in the order below.";

/**
 * @param {string} text
 * @param {string} dialect
 */
const caveatsOf = (text, dialect) => [
  ...(text.includes("<")
    ? [
        "The network does not say what stands in <angle brackets>. Fill that in, or import the network again with its interfaces, loopbacks and SIDs.",
      ]
    : []),
  ...(text.includes("segment-list")
    ? ["A policy carries nothing until BGP routes are given its colour."]
    : []),
  ...(dialect === "frr" ? [] : ["This dialect has not been tried on a router. Use commit confirmed."]),
];

/**
 * @param {string} address of the plan
 * @param {number} index
 * @param {import("./rollout.js").PlanRollout | null} rollout
 */
export function showConfiguration(address, index, rollout) {
  const main = { dialect: choiceField("Routers", DIALECTS), protocol: choiceField("IGP", PROTOCOLS) };
  const more = {
    process: textField("IGP process (IOS XR)", null, "1"),
    area: textField("OSPF area", null, "0"),
    level: numberField(plain("IS-IS level (Junos)"), null, "2"),
    color: numberField(plain("Colour of policies"), null, "100"),
  };
  const result = h("div.stack", waiting("Writing…"));
  const write = latestOnly(async (isOutdated) => {
    const options = { ...readAll({ ...main, ...more }), placeholders: true };
    result.inert = true;
    try {
      /** @type {{ items: { apply: string }[], assumptions: string[] }} */
      const { items, assumptions } = await get(withQuery(`${address}/config`, options));
      const text = items.map((item) => item.apply).join("\n");
      const zip = downloadButton(
        "Download as zip",
        withQuery(`${address}/config`, { ...options, format: "zip" }),
        `plan-${index}-${main.dialect.read()}.zip`,
      );
      zip.classList.add("primary");
      const about = h(
        "span.muted",
        `${counted(items.length, "router")}, each with a file to apply and one to undo.`,
      );
      const listing = [
        warningList([...assumptions.map(asSentence), ...caveatsOf(text, main.dialect.read())]),
        h("p.muted", ALL_AT_ONCE),
        h("pre", { tabindex: 0 }, text),
        h("div.row", zip, about),
      ];
      fill(result, items.length ? listing : h("p", "This plan changes no router."));
    } catch (error) {
      fill(result, fault(error));
    }
    result.inert = isOutdated();
  });
  write();
  const settings = h(
    "div.stack.wide",
    { onchange: write },
    h("div.fields", Object.values(main)),
    folded("More", h("div.fields", Object.values(more))),
  );
  const steps = rollout?.section();
  steps?.load();
  return showDialog(`Plan ${index} as router configuration`, [settings, result, steps]);
}
