import { h } from "../parts/dom.js";
import { choiceField, numberField, readAll, recordsField } from "../parts/fields.js";
import { CATEGORIES, IDLE } from "../parts/map.js";
import { largest, numberColumn, table, textColumn } from "../parts/table.js";
import { ms, percent, plain } from "../parts/units.js";

export const title = "Database";
export const summary = "One server for each client: delay against the servers used.";
export const objectives = ["worst_delay", "median_delay"];
export const measures = {
  worst_delay: ms("Worst delay"),
  p90_delay: ms("90th percentile"),
  p80_delay: ms("80th percentile"),
  median_delay: ms("Median delay"),
  mean_delay: ms("Mean delay"),
  servers_used: plain("In use", "servers"),
  changes: plain("Moved", "clients"),
};

export function form({ network, preset }) {
  const nodes = network.nodes.map((node) => node.id);
  const servers = preset.servers ?? nodes.slice(0, 3).map((node, place) => ({ id: `server-${place + 1}`, node, service_ms: 2 }));
  const clients = preset.clients ?? nodes.slice(0, 20).map((node, place) => ({ id: `client-${place + 1}`, node, read_rate: 20, write_rate: 1 }));
  const lists = {
    servers: recordsField("Servers, one a line", ["id", "node", "service_ms"], servers),
    clients: recordsField("Clients, with rates a second", ["id", "node", "read_rate", "write_rate", "max_delay"], clients),
  };
  const settings = {
    replication: choiceField("Replication", [["sync", "Synchronous"], ["async", "Asynchronous"]], preset.replication),
    contention: numberField(percent("Write contention"), preset.contention ?? 0),
    cutoff_ms: numberField(ms("Delay limit"), preset.cutoff_ms ?? 1000),
  };
  return { elements: [Object.values(lists), h("div.fields", Object.values(settings))], read: () => readAll({ ...lists, ...settings }) };
}

export function plan({ clients, servers }) {
  const colourOf = (place) => CATEGORIES[place % CATEGORIES.length];
  const active = servers.map((server, place) => ({ ...server, colour: colourOf(place), label: server.id })).filter((s) => s.clients);
  const byId = new Map(active.map((server) => [server.id, server]));
  const lines = clients.map(({ node, server }) => ({ source: node, target: byId.get(server).node, colour: byId.get(server).colour, width: 2, title: server }));
  const styles = new Map([
    ...lines.map(({ source, colour }) => [source, { colour, radius: 5 }]),
    ...active.map(({ node, colour, id }) => [node, { colour, radius: 10, title: id }]),
  ]);
  const paint = {
    link: () => IDLE,
    node: ({ id }) => styles.get(id) ?? { colour: "#8698ab", radius: 3 },
    lines: [...new Map(lines.map((line) => [JSON.stringify(line), line])).values()],
    legend: active,
  };
  const loads = [
    textColumn("Server", (server) => server.id),
    numberColumn(plain("Clients"), (server) => server.clients),
    numberColumn(percent("Busy"), (server) => server.utilization),
    numberColumn(ms("Response"), (server) => server.response_ms),
  ];
  const delays = [textColumn("Client", (c) => c.id), textColumn("Server", (c) => c.server), numberColumn(ms("Delay"), (c) => c.delay)];
  const sections = [
    [h("h3", "Servers"), table(loads, largest(active, (server) => server.utilization, Infinity))],
    [h("h3", "Slowest clients"), table(delays, largest(clients, (client) => client.delay))],
  ];
  return { paint, sections };
}
