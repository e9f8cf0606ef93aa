"""IP forwarding the plain way, on networkx: what the simulator is held against."""

from collections import Counter
from functools import cache
from itertools import pairwise

import networkx as nx


class PlainRouters:
    """The IGP, converged without the links in `down`."""

    def __init__(self, network, down=frozenset()):
        self.links = {link["id"]: link for link in network["links"] if link["id"] not in down}
        self.graph = nx.MultiDiGraph()
        self.graph.add_nodes_from(node["id"] for node in network["nodes"])
        model = network.get("link_model", "duplex")
        for name, link in self.links.items():
            ends = link["source"], link["target"]
            metric = link.get("metric") or max(int(link.get("cost", 1) + 0.5), 1)
            self.graph.add_edge(*ends, metric=metric, delay=link["delay"], channel=(name, ends[0]))
            if model != "directed":
                back = {"metric": link.get("reverse_metric") or metric, "delay": link["delay"]}
                self.graph.add_edge(*ends[::-1], **back, channel=(name, ends[model == "duplex"]))
        self.next_hops = cache(self._next_hops)
        self.paths = cache(self._paths)

    def _next_hops(self, target):
        """For each node with a path, farthest first: its neighbours on shortest paths, and the arcs there."""
        distance = nx.single_source_dijkstra_path_length(
            self.graph.reverse(copy=False), target, weight="metric"
        )
        return {
            node: [
                (far, arc)
                for _, far, arc in self.graph.out_edges(node, data=True)
                if distance.get(far) == distance[node] - arc["metric"]
            ]
            for node in sorted(distance, key=distance.get, reverse=True)
        }

    def _paths(self, source, target):
        """Every shortest path, as its share of the traffic and its arcs."""
        if source == target:
            return [(1, [])]
        hops = self.next_hops(target)[source]
        return [
            (share / len(hops), [arc, *rest]) for far, arc in hops for share, rest in self.paths(far, target)
        ]

    def segments(self, pair, policies):
        for stops in [pair[0], *policies.get(pair, []), pair[1]], pair:
            if all(start in self.next_hops(end) for start, end in pairwise(stops)):
                return list(pairwise(stops))
        return []

    def flows(self, traffic, policies):
        """On each channel that is up, background load included."""
        flow = {
            channel: self.links[channel[0]].get("load", 0) for *_, channel in self.graph.edges(data="channel")
        }
        waiting = {}
        for pair, bandwidth in traffic.items():
            for start, end in self.segments(pair, policies):
                waiting.setdefault(end, Counter())[start] += bandwidth
        for target, at in waiting.items():
            for node, hops in self.next_hops(target).items():
                for far, arc in hops:
                    flow[arc["channel"]] += at[node] / len(hops)
                    at[far] += at[node] / len(hops)
        return flow

    def utilizations(self, traffic, policies):
        flows = self.flows(traffic, policies)
        return {channel: flow / self.links[channel[0]]["capacity"] for channel, flow in flows.items()}

    def delays(self, pair, policies):
        """The mean, and the slowest."""
        mean = slowest = 0
        for segment in self.segments(pair, policies):
            paths = [(share, sum(arc["delay"] for arc in arcs)) for share, arcs in self.paths(*segment)]
            mean += sum(share * delay for share, delay in paths)
            slowest += max(delay for _, delay in paths)
        return mean, slowest

    def share_crossing(self, pair, policies, links):
        spared = 1
        for segment in self.segments(pair, policies):
            spared *= sum(
                s for s, arcs in self.paths(*segment) if not links & {a["channel"][0] for a in arcs}
            )
        return 1 - spared


def plain_failures(network, kinds):
    """Each as its kind, its name and its links."""
    links = network["links"]
    groups = dict.fromkeys(group for link in links for group in link.get("risk_groups", []))
    every = [("link", link["id"], {link["id"]}) for link in links]
    every += [("risk_group", g, {k["id"] for k in links if g in k.get("risk_groups", [])}) for g in groups]
    every += [
        ("node", n["id"], {k["id"] for k in links if n["id"] in (k["source"], k["target"])})
        for n in network["nodes"]
    ]
    return [failure for failure in every if f"{failure[0]}s" in kinds]


def plain_simulation(
    network,
    demands,
    growth=1,
    maintenance=(),
    failures=("links", "risk_groups"),
    current_policies=(),
    target_utilization=0.8,
    failure_target_utilization=1,
    exempt_links=(),
    **_,
):
    """The values; each channel's utilisation and its worst; each failure's figures; the late demands."""
    policies = {(p["source"], p["target"]): p["waypoints"] for p in current_policies}
    horizon = max(demand.get("end", 1) for demand in demands)
    routers_without = cache(lambda down: PlainRouters(network, down))
    usual, worst, outcomes, late, lost, delay, offered = Counter(), Counter(), {}, set(), 0, 0, 0
    capacity = {link["id"]: link["capacity"] for link in network["links"] if link["id"] not in exempt_links}

    def peak(utilizations):
        return max((share for (link, _), share in utilizations.items() if link in capacity), default=0)

    def excess(utilizations, target):
        return sum(
            max(share - target, 0) * capacity.get(link, 0) for (link, _), share in utilizations.items()
        )

    for slot in range(horizon):
        active, works = (
            [i for i in items if i.get("start", 0) <= slot < i.get("end", horizon)]
            for items in (demands, maintenance)
        )
        closed, traffic = frozenset(link for work in works for link in work["links"]), Counter()
        intact = routers_without(closed)
        for demand in active:
            pair = demand["source"], demand["target"]
            mean, slowest = intact.delays(pair, policies)
            traffic[pair] += growth * demand["bandwidth"]
            delay += growth * demand["bandwidth"] * mean
            if slowest > demand.get("max_delay", slowest) + 1e-9:
                late.add(demand["id"])
        offered += traffic.total()
        usual |= Counter(intact.utilizations(traffic, policies))
        lost = max(
            lost, sum(bandwidth for pair, bandwidth in traffic.items() if not intact.segments(pair, {}))
        )
        for kind, name, links in plain_failures(network, failures):
            routers = routers_without(closed | links)
            left = {
                pair: bandwidth for pair, bandwidth in traffic.items() if kind != "node" or name not in pair
            }
            arriving = {pair: bandwidth for pair, bandwidth in left.items() if routers.segments(pair, {})}
            utilizations = routers.utilizations(left, policies)
            worst |= Counter(utilizations)
            figures = (
                peak(utilizations),
                sum(
                    bandwidth * intact.share_crossing(pair, policies, links)
                    for pair, bandwidth in arriving.items()
                ),
                sum(bandwidth for pair, bandwidth in left.items() if pair not in arriving),
            )
            outcomes[kind, name] = tuple(map(max, figures, outcomes.get((kind, name), figures)))
    worst |= usual
    values = {
        "max_utilization": peak(usual),
        "excess": excess(usual, target_utilization),
        "mean_delay": delay / (offered or 1),
        "failure_utilization": peak(worst),
        "failure_excess": excess(worst, failure_target_utilization),
        "lost_bandwidth": max([lost, *(figures[2] for figures in outcomes.values())]),
    }
    return values, usual, worst, outcomes, late


def carried_out(job, plan):
    """The network and the fields of an IP job, once a plan of any kind is in place."""
    links = {link["id"]: dict(link) for link in job["network"]["links"]}
    for change in plan.get("links", []):
        links[change["id"]] |= change
    for offer in job["problem"].get("offers", []):
        if count := plan.get("purchases", {}).get(offer["id"]):
            link = links.setdefault(offer.get("link", offer["id"]), offer | {"capacity": 0})
            link["capacity"] += count * offer["capacity"]
    policies = {"current_policies": plan["policies"]} if "policies" in plan else {}
    return job["network"] | {"links": list(links.values())}, job["problem"] | policies
