// @ts-check
// Choosing a network's traffic, or getting some for one that has none.
import { get, getAll, post } from "./api.js";
import { broughtWith, dropped } from "./brought.js";
import { button, fault, fill, h, waiting, when } from "./dom.js";
import { choiceField, fileButton, numberField } from "./fields.js";
import { counted, percent, plain } from "./units.js";

const ESTIMATED_PEAK = 0.6;
const ESTIMATED_NODES = 150; // of a larger network; more make every simulation slow

/** @param {TrafficSummary} traffic */
export const trafficName = ({ demand_count, estimated_by, created_at }) =>
  `${counted(demand_count, estimated_by ? "estimated demand" : "demand")}, ${when(created_at)}`;

/** @param {TrafficSummary | null | undefined} traffic */
export function estimateWarnings(traffic) {
  if (!traffic?.estimated_by) return [];
  return traffic.estimated_by === "link_loads"
    ? ["The traffic is fitted to measured loads: right for the links, but not for any one pair of nodes."]
    : ["The traffic is made up. It shows weak spots; change or buy nothing on its word."];
}

/**
 * The network's own, and the one that is `wanted`: a network that a plan made uses its forerunner's.
 * @param {string} networkId
 * @param {string | null} [wanted]
 * @returns {Promise<TrafficSummary[]>}
 */
export async function trafficFor(networkId, wanted) {
  const stored = await getAll(`networks/${networkId}/traffic`);
  if (!wanted || stored.some(({ id }) => id === wanted)) return stored;
  return [await get(`traffic/${encodeURIComponent(wanted)}/summary`), ...stored];
}

/**
 * The weights that give traffic only to the nodes whose links have the most capacity.
 * @param {Network} network
 * @param {number} count
 * @param {boolean} isEven
 */
function weightsOfLargest({ nodes, links }, count, isEven) {
  const sizes = new Map(nodes.map(({ id }) => [id, 0]));
  for (const { source, target, capacity } of links) {
    for (const end of [source, target]) sizes.set(end, (sizes.get(end) ?? 0) + capacity);
  }
  const largestFirst = [...sizes].sort((a, b) => b[1] - a[1]);
  return Object.fromEntries(
    largestFirst.map(([id, size], place) => [id, place < count ? (isEven ? 1 : size) : 0]),
  );
}

/**
 * A file, an estimate, or the demands of a job that came with its own.
 * @param {string} networkId
 * @param {Network} network
 * @param {(traffic: TrafficSummary) => unknown} onAdded
 * @param {Job} [earlierJob]
 */
export async function trafficOffer(networkId, network, onAdded, earlierJob) {
  const { loads = [] } = await broughtWith(networkId);
  const methods = [
    ["gravity", "By the size of each node"],
    ["uniform", "The same for every pair"],
  ];
  const method = choiceField(
    "Method",
    loads.length ? [["link_loads", "Fitted to the measured loads"], ...methods] : methods,
  );
  const peak = numberField(percent("Busiest link"), null, `${100 * ESTIMATED_PEAK}`);
  const isLarge = network.nodes.length > ESTIMATED_NODES;
  const count = numberField(plain("Between the largest", "nodes"), isLarge ? ESTIMATED_NODES : null, "all");
  const status = h("div");
  const fitFields = () => {
    for (const field of [peak, count]) field.hidden = method.read() === "link_loads";
  };
  method.onchange = fitFields;
  fitFields();

  /** @param {() => Promise<TrafficSummary>} store */
  async function add(store) {
    fill(status, waiting("Working it out…"));
    try {
      await onAdded(await store());
    } catch (error) {
      fill(status, fault(error));
    }
  }
  const estimate = () => {
    const most = count.read();
    const weights = most === null ? undefined : weightsOfLargest(network, most, method.read() === "uniform");
    const madeUp = { peak_utilization: peak.read() ?? ESTIMATED_PEAK, weights };
    const fields = method.read() === "link_loads" ? { loads } : madeUp;
    return post(`networks/${networkId}/traffic/estimate`, { method: method.read(), ...fields });
  };
  const copy = async () => {
    const { demands, traffic_id } = await get(`jobs/${earlierJob?.id}/problem`);
    return demands
      ? post(`networks/${networkId}/traffic?reuse=true`, { demands })
      : get(`traffic/${traffic_id}/summary`);
  };
  const preview = (/** @type {File[]} */ files) => {
    dropped.files = files;
    location.hash = `/networks/${networkId}/import`;
  };
  return h(
    "div.stack",
    h("div.fields", method, peak, count),
    h(
      "div.row",
      button("Estimate the traffic", () => add(estimate), { class: "primary" }),
      fileButton("Add a file of traffic", preview),
      earlierJob && button("Use the latest job's traffic", () => add(copy)),
    ),
    status,
  );
}

/** @param {FormContext} context */
export async function trafficField({ networkId, network, preset: { demands, traffic_id } }) {
  const element = h("div.stack");
  let read = () => "";

  /** @param {string | null} wanted */
  async function offer(wanted) {
    const options = (await trafficFor(networkId, wanted)).map((traffic) => [
      traffic.id,
      trafficName(traffic),
    ]);
    if (demands) options.unshift(["", `The job's own ${counted(demands.length, "demand")}`]);
    const choice = choiceField("Traffic", options, wanted);
    read = choice.read;
    fill(
      element,
      options.length
        ? choice
        : [
            h("b", "This network has no traffic yet."),
            await trafficOffer(networkId, network, ({ id }) => offer(id)),
          ],
    );
  }

  await offer(traffic_id);
  return Object.assign(element, {
    read() {
      if (!read() && !demands) throw new Error("First add or estimate some traffic.");
      return { traffic_id: read() || undefined, demands: read() ? undefined : demands };
    },
  });
}
