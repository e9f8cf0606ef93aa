"""What a routing that splits at will can do in one scenario, by HiGHS: what proofs are held against."""

from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from tests.support.plain_routers import PlainRouters, plain_failures


class PlainScenario(NamedTuple):
    slot: int
    failure: tuple
    """Its kind and its name, or two Nones."""
    routers: PlainRouters
    traffic: dict
    """The pairs that have a path."""
    loads: dict
    """What the routers put on each channel, which is its link and the node that it leaves."""


def plain_scenarios(network, fields, with_failures):
    policies = {(p["source"], p["target"]): p["waypoints"] for p in fields.get("current_policies", [])}
    horizon = max(demand.get("end", 1) for demand in fields["demands"])
    kinds = fields.get("failures", ("links", "risk_groups")) if with_failures else ()
    routers_without = cache(lambda down: PlainRouters(network, down))

    def on_in(slot, items):
        return [item for item in items if item.get("start", 0) <= slot < item.get("end", horizon)]

    for kind, name, failed in [(None, None, set()), *plain_failures(network, kinds)]:
        for slot in range(horizon):
            closed = {link for work in on_in(slot, fields.get("maintenance", [])) for link in work["links"]}
            routers = routers_without(frozenset(closed | failed))
            traffic = Counter()
            for demand in on_in(slot, fields["demands"]):
                pair = demand["source"], demand["target"]
                if routers.segments(pair, {}):
                    traffic[pair] += fields.get("growth", 1) * demand["bandwidth"]
            yield PlainScenario(slot, (kind, name), routers, traffic, routers.flows(traffic, policies))


def least_excess(scenario, limits):
    """The least sum of the loads above some channels' limits, with a flow for each source on each arc."""
    graph = scenario.routers.graph
    limits = {channel: limit for channel, limit in limits.items() if channel in scenario.loads}
    if not limits:
        return 0
    unit = dict(zip(graph, np.eye(len(graph)), strict=True))
    arcs = list(graph.edges(data="channel"))
    supply = {
        source: np.zeros(len(graph)) for source in [next(iter(graph)), *(s for s, _ in scenario.traffic)]
    }
    for (source, target), bandwidth in scenario.traffic.items():
        supply[source] += bandwidth * (unit[source] - unit[target])
    balance = np.kron(np.eye(len(supply)), np.array([unit[tail] - unit[head] for tail, head, _ in arcs]).T)
    uses = np.tile([[channel == limited for *_, channel in arcs] for limited in limits], len(supply))
    return linprog(
        np.append(np.zeros(uses.shape[1]), np.ones(len(limits))),
        A_ub=np.hstack([uses, -np.eye(len(limits))]),
        b_ub=[limit - scenario.routers.links[link].get("load", 0) for (link, _), limit in limits.items()],
        A_eq=np.pad(balance, ((0, 0), (0, len(limits)))),
        b_eq=np.concatenate(list(supply.values())),
    ).fun
