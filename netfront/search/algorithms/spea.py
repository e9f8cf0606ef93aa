"""The strength Pareto evolutionary algorithm (Zitzler and Thiele, 1999)."""

from collections.abc import Iterator

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from netfront.core.arrays import Floats, FloatTable, Longs
from netfront.model.pareto import in_unit_box, non_dominated_rows
from netfront.search.algorithms.breeding import (
    breed_children,
    dominance_table,
    first_generation,
    tournament_winners,
)
from netfront.search.options import SpeaOptions
from netfront.search.run import Run


def search(run: Run, options: SpeaOptions) -> Iterator[None]:
    run.open_archive(options.archive_size)
    genes, values = yield from first_generation(run, options.population)
    # The external set keeps the non-dominated plans of all generations, and starts empty.
    external_genes = genes[:0]
    external_values = values[:0]
    while True:
        external_genes = np.vstack([external_genes, genes])
        external_values = np.vstack([external_values, values])
        kept = non_dominated_rows(external_values)
        kept = kept[_cluster_centres(external_values[kept, :-1], options.external_size)]
        external_genes = external_genes[kept]
        external_values = external_values[kept]

        parent_genes = np.vstack([external_genes, genes])
        couples = tournament_winners(run.rng, _badness(external_values, values), options.population)
        genes, values = yield from breed_children(run, parent_genes, couples, options.crossover_rate)


def _badness(external_values: FloatTable, values: FloatTable) -> Floats:
    """Return the paper's fitness, of which less is better, for the external set and then the population.

    An external plan's fitness is its strength: about the share of the population that it dominates or equals.
    A member's fitness is 1 plus the strengths of the external plans that dominate or equal it.
    """
    equals = (external_values[:, None] == values).all(axis=2)
    covers = dominance_table(external_values, values) | equals
    strength = covers.sum(axis=1) / (len(values) + 1)
    member_badness = 1 + (strength[:, None] * covers).sum(axis=0)
    return np.concatenate([strength, member_badness])


def _cluster_centres(points: FloatTable, count: int) -> Longs:
    """Group the points into at most `count` clusters by average linkage. Return the central row of each."""
    if len(points) <= count:
        return np.arange(len(points))
    distances = pdist(in_unit_box(points))
    cluster = hierarchy.fcluster(hierarchy.average(distances), count, "maxclust")
    is_same_cluster = cluster[:, None] == cluster
    distance_to_own_cluster = (squareform(distances) * is_same_cluster).sum(axis=1)
    most_central_first = np.argsort(distance_to_own_cluster, kind="stable")
    _, first_of_each_cluster = np.unique(cluster[most_central_first], return_index=True)
    return most_central_first[first_of_each_cluster]
