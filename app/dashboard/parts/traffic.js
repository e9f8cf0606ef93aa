// Choosing a network's stored traffic, or adding some.
import { getAll, upload } from "./api.js";
import { h, warningList, when } from "./dom.js";
import { choiceField } from "./fields.js";

/** `demands`, if given, are offered too. */
export async function trafficField(networkId, demands) {
  const option = (item) => [item.id, `${item.demand_count.toLocaleString("en")} demands, ${when(item.created_at)}`];
  const stored = (await getAll(`networks/${networkId}/traffic`)).map(option);
  const choice = choiceField("Traffic", demands ? [["", `${demands.length} demands`], ...stored] : stored);
  if (!choice.input.options.length) choice.input.append(h("option", { value: "" }, "None yet: add a file"));
  const warnings = h("div");
  const onchange = async ({ target }) => {
    const added = await upload(`networks/${networkId}/traffic/import`, target.files);
    choice.input.prepend(h("option", { value: added.id }, option(added)[1]));
    choice.input.value = added.id;
    warnings.replaceChildren(warningList(added.warnings) || "");
  };
  const picker = h("label", "Add traffic (a list or a matrix)", h("input", { type: "file", onchange }));
  const read = () => (choice.read() ? { traffic_id: choice.read() } : { demands });
  return Object.assign(h("div", h("div.fields", choice, picker), warnings), { read });
}
