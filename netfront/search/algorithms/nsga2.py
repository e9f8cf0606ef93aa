"""NSGA-II with constraint domination (Deb and others, 2002), and controlled elitism (Deb and Goel, 2001)."""

from collections.abc import Iterator

import numpy as np

from netfront.core.arrays import Floats, FloatTable, Longs
from netfront.model.pareto import in_unit_box
from netfront.search.algorithms.breeding import (
    breed_children,
    dominance_table,
    first_generation,
    tournament_winners,
)
from netfront.search.options import Nsga2Options
from netfront.search.run import Run


def search(run: Run, options: Nsga2Options) -> Iterator[None]:
    run.open_archive(options.archive_size)
    genes, values = yield from first_generation(run, options.population)
    while True:
        kept = survivors(values, options.population, options.elitism_ratio)
        genes = genes[kept]
        values = values[kept]
        ranks = np.arange(len(kept))  # The survivors come best first.
        if options.elitism_ratio:
            # A tournament would weed out the later fronts that were kept on purpose, so every member mates.
            couples = np.column_stack([ranks, run.rng.permutation(len(kept))])
        else:
            couples = tournament_winners(run.rng, ranks, options.population)
        child_genes, child_values = yield from breed_children(run, genes, couples, options.crossover_rate)
        genes = np.vstack([genes, child_genes])
        values = np.vstack([values, child_values])


def survivors(values: FloatTable, count: int, elitism_ratio: float | None) -> Longs:
    """Return the rows of the `count` plans that survive: by front, and in a front the least crowded first."""
    if elitism_ratio is None:
        return np.concatenate(_sort_into_fronts(values, count))[:count]
    return _controlled_elite(_sort_into_fronts(values, len(values)), count, elitism_ratio)


def _sort_into_fronts(values: FloatTable, needed: int) -> list[Longs]:
    """Peel off one non-dominated front after another, until they hold at least `needed` plans together.

    Return the rows of each front, with the least crowded first.
    """
    dominates = dominance_table(values, values)
    fronts = []
    unsorted = np.arange(len(values))
    while len(values) - len(unsorted) < needed:
        is_dominated = dominates[np.ix_(unsorted, unsorted)].any(axis=0)
        front = unsorted[~is_dominated]
        unsorted = unsorted[is_dominated]
        distance = _crowding_distance(values[front, :-1])
        fronts.append(front[np.argsort(-distance, kind="stable")])
    return fronts


def _controlled_elite(fronts: list[Longs], count: int, elitism_ratio: float) -> Longs:
    """Return `count` rows, best first. Each front gets `elitism_ratio` times the places of the one before."""
    shares = elitism_ratio ** np.arange(len(fronts))
    # The quotas are running totals, so the places that one front cannot fill pass to the next.
    quotas = np.round(count * shares.cumsum() / shares.sum())
    kept: list[int] = []
    for front, quota in zip(fronts, quotas, strict=True):
        kept += front[: int(quota) - len(kept)].tolist()
    # Places that are still free go to the best of the plans that were left out.
    ranked = np.concatenate(fronts)
    left_out = ranked[~np.isin(ranked, kept)]
    kept += left_out[: count - len(kept)].tolist()
    return ranked[np.isin(ranked, kept)]


def _crowding_distance(points: FloatTable) -> Floats:
    """Return the gap between each point's two neighbours, summed over the objectives. Ends get infinity."""
    distance = np.zeros(len(points))
    for column in in_unit_box(points).T:
        order = np.argsort(column, kind="stable")
        distance[order[1:-1]] += column[order[2:]] - column[order[:-2]]
        distance[order[[0, -1]]] = np.inf
    return distance
