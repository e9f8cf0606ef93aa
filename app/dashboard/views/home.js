import { get, post, upload } from "../parts/api.js";
import { card, h, when } from "../parts/dom.js";
import { choiceField, numberField, readAll } from "../parts/fields.js";
import { numberColumn, table, textColumn } from "../parts/table.js";
import { mbps, plain } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";
import { jobTable } from "./jobs.js";

export const loadExample = async (type) => (await fetch(`dashboard/examples/${type}.json`)).json();

function dropZone() {
  const models = [["", "As the file says"], ["duplex", "Duplex"], ["shared", "Shared by both ways"], ["directed", "One-way"]];
  const options = { link_model: choiceField("Links", models), default_capacity: numberField(mbps("Missing capacity"), null, "estimate it") };
  const send = async (files) => {
    location.hash = `/networks/${(await upload("networks/import", files, readAll(options))).id}`;
  };
  const hover = (event) => {
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    return event.type === "drop" && send([...event.dataTransfer.files]);
  };
  const picker = h("input", { type: "file", multiple: true, hidden: true, onchange: () => send([...picker.files]).finally(() => (picker.value = "")) });
  const zone = h("div.stack.drop", { ondragover: hover, ondragleave: hover, ondrop: hover },
    h("b", "Drop a network and its traffic here"),
    h("span.muted", "CSV, Excel, SNDlib, GML, GraphML, REPETITA, SteinLib or JSON"),
    h("button.primary", { onclick: () => picker.click() }, "Choose files"), picker);
  return [zone, h("div.fields", Object.values(options))];
}

function exampleButton([type, { title, summary, needsNoNetwork }]) {
  const onclick = async () => {
    if (needsNoNetwork) return (location.hash = `/new/${type}?example=${type}`);
    location.hash = `/networks/${(await post("networks", (await loadExample(type)).network)).id}?example=${type}`;
  };
  return h("button.example", { onclick }, h("b", title), h("span.muted", summary));
}

export async function homeView({ root, signal }) {
  root.append(
    h("h1", "Plan a network"),
    h("div.columns", card("From your files", dropZone()), card("Or try an example", Object.entries(PROBLEMS).map(exampleButton))),
  );
  const [networks, jobs] = await Promise.all([get("networks?limit=200", signal), get("jobs?limit=8", signal)]);
  const nameOf = (network) => network.name || "Unnamed";
  const columns = [
    textColumn("Network", nameOf, (network) => h("a", { href: `#/networks/${network.id}` }, nameOf(network))),
    numberColumn(plain("Nodes"), (network) => network.node_count),
    numberColumn(plain("Links"), (network) => network.link_count),
    textColumn("Stored", (network) => network.created_at, (network) => when(network.created_at)),
  ];
  root.append(h("div.columns",
    card("Networks", networks.total ? table(columns, networks.items) : h("p.muted", "None yet.")),
    card("Latest jobs", jobTable(jobs.items))));
}
