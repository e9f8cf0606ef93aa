import { h } from "../parts/dom.js";
import { choiceField, nodeOptions, numberField, readAll } from "../parts/fields.js";
import { BANDS, bandOf, IDLE } from "../parts/map.js";
import { largest, numberColumn, table, textColumn } from "../parts/table.js";
import { mbps, ms, percent, plain, withUnit } from "../parts/units.js";

export const title = "Multicast";
export const summary = "One tree from a source to a group: cost against delay.";
export const objectives = ["cost", "max_delay", "max_utilization", "mean_delay"];
export const measures = {
  cost: plain("Cost"),
  max_delay: ms("Longest delay"),
  max_utilization: percent("Peak utilisation"),
  mean_delay: ms("Mean delay"),
  link_count: plain("Size", "links"),
};

export function form({ network, preset }) {
  const fields = {
    source: choiceField("Source", nodeOptions(network), preset.source),
    bandwidth: numberField(mbps("Bandwidth"), preset.bandwidth ?? 1),
    max_delay: numberField(ms("Delay limit"), preset.max_delay, "none"),
    destinations: choiceField("Destinations (hold Ctrl or ⌘ for several)", nodeOptions(network), preset.destinations ?? []),
  };
  const { destinations, ...others } = fields;
  return { elements: [h("div.fields", Object.values(others)), destinations], read: () => readAll(fields) };
}

export function plan({ destinations, links }) {
  const inTree = new Map(links.map((item) => [item.link, item.utilization]));
  const delays = new Map(destinations.map((item) => [item.id, item.delay]));
  const [source, destination] = [{ colour: "#d55e00", radius: 9, label: "source" }, { colour: "#009e73", radius: 7, label: "destination" }];
  const paint = {
    link: ({ id }) => (inTree.has(id) ? { ...bandOf(inTree.get(id)), title: `${id}: ${withUnit(percent(), inTree.get(id))}` } : IDLE),
    node: ({ id }) => {
      if (id === destinations[0].nodes[0]) return source;
      return delays.has(id) ? { ...destination, title: withUnit(ms(), delays.get(id)) } : { colour: "#8698ab", radius: 3 };
    },
    legend: [source, destination, ...BANDS.slice(0, -1)],
  };
  const farthest = [
    textColumn("Destination", (item) => item.id),
    textColumn("Path", (item) => item.nodes.join(" → ")),
    numberColumn(ms("Delay"), (item) => item.delay),
  ];
  const busiest = [textColumn("Link", (item) => item.link), numberColumn(percent("Utilisation"), (item) => item.utilization)];
  const sections = [
    [h("h3", "Farthest destinations"), table(farthest, largest(destinations, (item) => item.delay))],
    [h("h3", "Busiest links"), table(busiest, largest(links, (item) => item.utilization))],
  ];
  return { paint, sections };
}
