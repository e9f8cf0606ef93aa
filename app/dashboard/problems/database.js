// @ts-check
import { unlike } from "../parts/differences.js";
import { h } from "../parts/dom.js";
import { choiceField, numberField, readAll } from "../parts/fields.js";
import { namesOf } from "../parts/names.js";
import { CATEGORIES, IDLE, LESS, MARKED, MORE } from "../parts/palette.js";
import { choicesOf } from "../parts/pickers.js";
import { recordsField } from "../parts/records.js";
import { largest, numberColumn, searchableTable, table, textColumn } from "../parts/table.js";
import { counted, ms, percent, plain } from "../parts/units.js";

/** @typedef {{ id: string, node: string, server: string, delay: number | null }} Client */
/** @typedef {{ id: string, node: string, clients: number, utilization: number, response_ms: number | null }} Server */

export const title = "Database";
export const summary = "One server for each client: delay against the servers used.";
export const objectives = ["servers_used", "mean_delay"];
export const questions = [{ ask: "Choose database servers, and their clients" }];
/** @type {Record<string, Measure>} */
export const measures = {
  worst_delay: ms("Worst delay"),
  p90_delay: ms("90th percentile"),
  p80_delay: ms("80th percentile"),
  median_delay: ms("Median delay"),
  mean_delay: ms("Mean delay"),
  servers_used: { ...plain("Servers in use"), effort: (count) => [counted(count, "server"), count > 1] },
  changes: { ...plain("Moved clients"), effort: (count) => [`Moving ${counted(count, "client")}`, false] },
};

/** What the form starts with, for a planner to overwrite. */
const SAMPLE = {
  servers: 4,
  clients: 20,
  server: { service_ms: 2 },
  client: { read_rate: 15, write_rate: 0.5 },
};
const SERVER = { ...MARKED, radius: 10, label: "server" };
const CLIENT = { colour: "var(--warm)", radius: 6, label: "client" };

/** @param {FormContext} context */
export function form({ network, preset, map }) {
  const names = namesOf(network);
  const choices = choicesOf(names.nodeOptions);
  /** @type {(count: number, fields: Fields) => Fields[]} */
  const sample = (count, fields) =>
    network.nodes
      .filter((_, place) => place % Math.ceil(network.nodes.length / count) === 0)
      .map(({ id }) => ({ id: names.node(id), node: id, ...fields }));
  const samples = {
    servers: sample(SAMPLE.servers, SAMPLE.server),
    clients: sample(SAMPLE.clients, SAMPLE.client),
  };
  /** @type {(kind: "servers" | "clients") => boolean} */
  const hasExamples = (kind) => {
    const untouched = samples[kind].map((record) => JSON.stringify(record));
    return lists[kind].read().some((record) => untouched.includes(JSON.stringify(record)));
  };
  /** @type {(kind: "servers" | "clients") => Content} */
  const labelIfExamples = (kind) =>
    hasExamples(kind) && h("p.note", `These ${kind} are made-up examples. Replace them with your own.`);
  const redraw = () => {
    const [hosts, users] = [lists.servers, lists.clients].map(
      (list) => new Set(list.read().map(({ node }) => node)),
    );
    map.paint({
      node: ({ id }) => (hosts.has(id) ? SERVER : users.has(id) ? CLIENT : undefined),
      legend: [SERVER, CLIENT],
    });
  };
  const place = [
    { name: "id", label: "Name" },
    { name: "node", label: "Node", choices },
  ];
  const lists = {
    servers: recordsField({
      noun: "server",
      columns: [...place, { name: "service_ms", ...ms("Time for a request") }],
      records: preset.servers ?? samples.servers,
      defaults: SAMPLE.server,
      onChange: redraw,
    }),
    clients: recordsField({
      noun: "client",
      columns: [
        ...place,
        { name: "read_rate", ...plain("Reads", "1/s") },
        { name: "write_rate", ...plain("Writes", "1/s") },
        { name: "max_delay", ...ms("Delay limit"), placeholder: "none" },
      ],
      records: preset.clients ?? samples.clients,
      defaults: SAMPLE.client,
      onChange: redraw,
    }),
  };
  const clicks = choiceField("A click on the map adds", [
    ["servers", "A server"],
    ["clients", "A client"],
  ]);
  map.onNode = (node) => (clicks.read() === "servers" ? lists.servers : lists.clients).addRecord({ node });
  redraw();
  const settings = {
    replication: choiceField(
      "Replication",
      [
        ["sync", "Synchronous"],
        ["async", "Asynchronous"],
      ],
      preset.replication,
    ),
    contention: numberField(percent("Write contention"), preset.contention ?? 0),
    cutoff_ms: numberField(ms("Limit on any delay"), preset.cutoff_ms ?? 1000),
  };
  return {
    elements: [
      h("div.fields", clicks),
      h("h3", "Servers"),
      labelIfExamples("servers"),
      lists.servers,
      h("h3", "Clients"),
      labelIfExamples("clients"),
      lists.clients,
      h("div.fields", Object.values(settings)),
      choices.element,
    ],
    examples() {
      const kinds = /** @type {const} */ (["servers", "clients"]).filter(hasExamples);
      return kinds.length > 0 && `example ${kinds.join(" and ")}`;
    },
    read: () => readAll({ ...lists, ...settings }),
  };
}

/**
 * Each client, with the node of its server.
 * @param {Fields} details
 * @returns {(Client & Ends)[]}
 */
function connections({ clients, servers }) {
  const nodes = new Map(servers.map((/** @type {Server} */ server) => [server.id, server.node]));
  return clients.map((/** @type {Client} */ client) => ({
    ...client,
    source: client.node,
    target: nodes.get(client.server),
  }));
}

/** @type {ProblemView["plan"]} */
export function plan(details, { names }) {
  /** @type {Server[]} */
  const servers = details.servers;
  const clients = connections(details);
  const colours = new Map(servers.map(({ id }, place) => [id, CATEGORIES[place % CATEGORIES.length]]));
  const colourOf = (/** @type {string} */ id) => colours.get(id) ?? CATEGORIES[0];
  const active = servers.filter((server) => server.clients);
  const dots = new Map([
    ...clients.map(
      ({ node, server }) => /** @type {[string, Dot]} */ ([node, { colour: colourOf(server), radius: 5 }]),
    ),
    ...active.map(
      ({ node, id }) =>
        /** @type {[string, Dot]} */ ([node, { colour: colourOf(id), radius: 10, title: id }]),
    ),
  ]);
  const lines = new Map(
    clients.map(({ source, target, server }) => [
      JSON.stringify([source, server]),
      { source, target, colour: colourOf(server), width: 2.5, title: server },
    ]),
  );
  /** @type {Column<Server>[]} */
  const loads = [
    textColumn("Server", (server) => server.id),
    textColumn("Node", (server) => names.node(server.node)),
    numberColumn(plain("Clients"), (server) => server.clients),
    numberColumn(percent("Busy"), (server) => server.utilization),
    numberColumn(ms("Response"), (server) => server.response_ms),
  ];
  /** @type {Column<Client>[]} */
  const delays = [
    textColumn("Client", (client) => client.id),
    textColumn("Server", (client) => client.server),
    numberColumn(ms("Delay"), (client) => client.delay),
  ];
  return {
    paint: {
      link: () => IDLE,
      node: ({ id }) => dots.get(id),
      lines: [...lines.values()],
      legend: active.map(({ id }) => ({ label: id, colour: colourOf(id), radius: 6 })),
    },
    sections: [
      h("h3", "Servers in use"),
      table(
        loads,
        largest(active, (server) => server.utilization, Infinity),
      ),
      h("h3", "Clients, the slowest first"),
      searchableTable(
        "Find a client",
        delays,
        largest(/** @type {Client[]} */ (clients), (client) => client.delay, Infinity),
      ),
    ],
  };
}

/** @type {NonNullable<ProblemView["differences"]>} */
export function differences(solution, other) {
  const byId = (/** @type {Solution} */ { details }) =>
    new Map(connections(details).map((client) => [client.id, client]));
  return unlike(byId(solution), byId(other), (client) => client.server).flatMap(({ key, before, after }) =>
    before && after
      ? {
          subject: key,
          before: before.server,
          after: after.server,
          nodes: [after.node],
          lines: [
            { ...before, ...LESS },
            { ...after, ...MORE, width: 3 },
          ],
        }
      : [],
  );
}
