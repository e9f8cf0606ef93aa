"""How much work goes into an order.

Work is counted and never timed, so that the same plan always gets the same order. A unit is about a
microsecond of one core.
"""

from typing import NamedTuple


class RolloutTuning(NamedTuple):
    """The work that each part of the search may do, and what its operations are charged."""

    most_exact_changes: int = 12
    """The most changes whose subsets are few enough to be searched to the end."""
    greedy_work: float = 6e6
    """The work of comparing the candidates for the steps of the first order."""
    exact_work: float = 40e6
    """The work after which the search for the best worst step gives up, even on so few changes."""
    proof_work: float = 2e6
    """The work of that search on more changes, where it ends only if the worst step is near either end."""
    lowering_work: float = 4e6
    """The work of moving single changes across a worst step that is not proven the best."""
    polishing_work: float = 3e6
    """The work of choosing among the orders that have the same worst step."""
    setback_work: float = 6e6
    """The work of choosing among them again, if the order that was chosen has a setback."""
    fewest_candidates: int = 3
    """The changes that are compared for each step of the first order, however much work that takes."""
    watched_channels: int = 4
    """The number of a subset's fullest channels whose worst failures are tried in glances at a peak."""

    call_work: float = 15
    """What one look at a subset costs at any size, for the Python around it."""
    work_per_cell: float = 0.003
    """What it costs to read one load of a table."""
    work_per_change: float = 2
    """What it costs to add one policy's effect to a table, or to take it off."""
    simulation_work: float = 100
    """What a simulation costs at any size."""
    work_per_route: float = 0.04
    """What routing from scratch costs, for each target and each arc."""
    period_work_share: float = 0.05
    """What each period adds to that, as a share of it."""
    failure_work_share: float = 0.03
    """What trying one failure costs, as a share of routing from scratch."""
    critical_work_factor: float = 2
    """How much more than the average a failure costs that decides the objective, since it moves more."""


TUNING = RolloutTuning()
