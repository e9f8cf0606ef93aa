// @ts-check
// A network's page: its health, the questions to ask of it, and its jobs.
import { withQuery } from "../parts/address.js";
import { downloadButton, get } from "../parts/api.js";
import { assumptionsOf } from "../parts/assumptions.js";
import { broughtWith } from "../parts/brought.js";
import { card, fill, h, warningList } from "../parts/dom.js";
import { failuresForAddress, firstFailures } from "../parts/failures.js";
import { choiceField, folded } from "../parts/fields.js";
import { createMap } from "../parts/map.js";
import { estimateWarnings, trafficFor, trafficName, trafficOffer } from "../parts/traffic.js";
import { counted } from "../parts/units.js";
import { PROBLEMS } from "../problems/index.js";
import { healthReport } from "./health.js";
import { jobList } from "./lists.js";
import { managingButtons, networkName } from "./managing.js";
import { questionTiles } from "./questions.js";

/** @param {Job} job */
const carriesDemands = ({ problem_type }) =>
  PROBLEMS[problem_type].isIp || ["routing", "topology"].includes(problem_type);

/** @param {ViewContext} context */
export async function networkView(context) {
  const { root, id, query, signal } = context;
  /** @type {[Network, NetworkSummary, TrafficSummary[], Page<Job>, string[], Partial<Attachments>]} */
  const [network, summary, stored, latest, assumptions, { problem: brought }] = await Promise.all([
    get(`networks/${id}`, signal),
    get(`networks/${id}/summary`, signal),
    trafficFor(id, query.get("traffic")),
    get(`jobs?network_id=${id}&limit=10`, signal),
    assumptionsOf(id, true, signal),
    broughtWith(id),
  ]);
  const traffic = stored.find((each) => each.id === query.get("traffic")) ?? stored.at(0);
  const useTraffic = (/** @type {{ id: string }} */ chosen) =>
    location.replace(withQuery(`#/networks/${id}`, { traffic: chosen.id }));
  const choice = choiceField(
    "Traffic",
    stored.map((each) => [each.id, trafficName(each)]),
    traffic?.id,
  );
  choice.onchange = () => useTraffic({ id: choice.read() });

  const questions = h("div.stack");
  /** @param {import("./health.js").PageConditions} conditions which each question starts with */
  function offerQuestions({ growth, failures, slot }) {
    const preset = { growth: growth === 1 ? null : growth, failures: failuresForAddress(failures) };
    fill(
      questions,
      slot !== null && h("p.note", `This page shows slot ${slot} alone. A question plans for every hour.`),
      questionTiles({ network: id, traffic: traffic?.id, ...preset }, failures),
    );
  }
  const health =
    traffic && healthReport(network, { network_id: id, traffic_id: traffic.id }, context, offerQuestions);
  if (!health) offerQuestions({ growth: 1, failures: firstFailures(network), slot: null });

  const offer = await trafficOffer(
    id,
    network,
    useTraffic,
    traffic ? undefined : latest.items.find(carriesDemands),
  );
  const noTraffic = card(
    "This network has no traffic yet",
    h("p", "An estimate is enough to see its weak spots."),
    offer,
  );
  const assumed = [...summary.warnings, ...(traffic?.warnings ?? [])];
  const [heading, jobs] = [h("h1", networkName(summary)), jobList(signal, { network_id: id }, 10)];
  root.append(
    h(
      "div.row",
      heading,
      h(
        "span.muted.grow",
        `${counted(summary.node_count, "node")}, ${counted(summary.link_count, `${network.link_model} link`)}`,
      ),
      downloadButton("GraphML", `networks/${id}?format=graphml`, "network.graphml"),
      managingButtons(
        summary,
        () => fill(heading, networkName(summary)),
        () => location.replace("#/"),
      ),
    ),
    h(
      "div.columns",
      h("section.card.pinned", health ? health.map : createMap(network).element),
      h(
        "div.stack",
        warningList([...estimateWarnings(traffic), ...assumptions]),
        health ? health.summary : noTraffic,
        card(
          "Ask a question",
          brought &&
            h(
              "a",
              { href: withQuery(`#/new/${brought.type}`, { network: id, brought: 1 }) },
              "The job in your file",
            ),
          questions,
        ),
        health?.tables,
        health && card("Traffic", choice, folded("Other traffic", offer)),
        assumed.length > 0 && card("What was assumed", warningList(assumed)),
        card("Jobs on this network", jobs),
      ),
    ),
  );
  await jobs.refresh();
}
