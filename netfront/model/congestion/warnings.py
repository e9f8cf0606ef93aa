"""The warnings about links that no routing can relieve, for the IP problems and for routing."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Floats
from netfront.core.documents import examples_of
from netfront.graph.arcs import Graph
from netfront.graph.bottlenecks import Bottleneck
from netfront.graph.cuts import MOST_NAMED, in_percent, link_ids_of
from netfront.graph.flow_problem import FlowProblem
from netfront.graph.relief import Relief, channels_above
from netfront.graph.work import Work


class WarningTuning(NamedTuple):
    """When a warning is worth its reader's time."""

    held_gap: float = 0.02
    """A bottleneck holds a peak if the best plan is within this share of its bound."""
    busy_share: float = 0.5
    """Under the target, the other links matter only if one of them reaches this share of the peak."""
    worthwhile_relief: float = 0.2
    """They also matter only if detours could lower their own peak by this share."""
    work: float = 3e6
    """The work for finding further cuts in the best plan's loads, in visits to arcs."""


TUNING = WarningTuning()


def holds_the_peak(bottleneck: Bottleneck, least_peak: float) -> bool:
    return len(bottleneck.channels) > 0 and 0 < least_peak <= bottleneck.bound * (1 + TUNING.held_gap)


def bottlenecks_above(problem: FlowProblem, load: Floats, target: float, when: str = "") -> list[Bottleneck]:
    """The cuts that a plan's loads show to be too full for a target, the fullest first."""
    cuts = Relief(problem.graph, Work(TUNING.work)).stuck_cuts(problem, load, target)
    distinct = {cut.channels.tobytes(): cut for cut in cuts}
    fullest_first = sorted(distinct.values(), key=lambda cut: -cut.utilization)
    return [Bottleneck.of_cut(problem.graph, cut, when) for cut in fullest_first]


def held_peak_warnings(
    objective: str, bottleneck: Bottleneck, problem: FlowProblem, load: Floats, *, target: float, advice: str
) -> list[str]:
    """Name the links that hold a peak, unless all is well. `load` is the best plan's, where it is held."""
    graph = problem.graph
    is_above_target = bottleneck.bound > target > 0
    if not is_above_target and not _could_others_be_helped(bottleneck, problem, load):
        return []
    level = target if is_above_target else bottleneck.bound / (1 + TUNING.held_gap)
    named = link_ids_of(graph, bottleneck.channels)
    stuck = _single_links(graph, bottlenecks_above(problem, load, level))
    others = [link for link in stuck if link not in named]
    proof = bottleneck.in_words(graph)
    if others:
        proof += f"; nor can any routing bring {examples_of(others, MOST_NAMED)} under {in_percent(level)}"
    return [f"{objective} is held by links that no routing can relieve: {proof}; {advice}"]


def _could_others_be_helped(bottleneck: Bottleneck, problem: FlowProblem, load: Floats) -> bool:
    """Whether channels below the bottleneck are busy, and detours could lower them all by much."""
    utilization = load / problem.capacity
    is_other = utilization < bottleneck.bound / (1 + TUNING.held_gap)
    is_other[bottleneck.channels] = False
    peak = utilization[is_other].max(initial=0.0)
    if peak < TUNING.busy_share * bottleneck.bound:
        return False
    allowed = np.where(is_other, (1 - TUNING.worthwhile_relief) * peak * problem.capacity, load)
    relief = Relief(problem.graph, Work(TUNING.work))
    return not relief.detour_all(problem, load.copy(), allowed, channels_above(load, allowed).tolist())


def _single_links(graph: Graph, bottlenecks: Iterable[Bottleneck]) -> list[str]:
    """The links that are a bottleneck by themselves."""
    channels = [bottleneck.channels[0] for bottleneck in bottlenecks if len(bottleneck.channels) == 1]
    return link_ids_of(graph, np.array(channels, int))


def capacity_warnings(
    graph: Graph, objective: str, target: float, bottlenecks: list[Bottleneck]
) -> list[str]:
    """Name the links that keep an excess above 0, from bottlenecks that are above its target."""
    if not bottlenecks:
        return []
    percent = in_percent(target)
    singles = _single_links(graph, bottlenecks)
    findings = []
    if singles:
        first = next(bottleneck for bottleneck in bottlenecks if len(bottleneck.channels) == 1)
        findings.append(
            f"{len(singles)} link(s) need capacity, since no routing brings them under {percent}: "
            f"{examples_of(singles, MOST_NAMED)} (on {examples_of(singles[:1])}, {first.reason})"
        )
    # A larger cut that holds one of those links may lack nothing once that link is widened.
    cuts = [cut for cut in bottlenecks if set(link_ids_of(graph, cut.channels)).isdisjoint(singles)]
    if cuts:
        links = link_ids_of(graph, cuts[0].channels)
        findings.append(
            f"one of the links {examples_of(links, MOST_NAMED)} needs capacity, since no routing keeps "
            f"them all under {percent} ({cuts[0].reason})"
        )
        further = link_ids_of(graph, np.concatenate([cut.channels for cut in cuts]))[len(links) :]
        if further:
            findings.append(f"further cuts that lack capacity go through {examples_of(further, MOST_NAMED)}")
    return [f"{objective} cannot reach 0: {'; '.join(findings)}"]
