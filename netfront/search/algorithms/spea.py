"""The strength Pareto evolutionary algorithm (Zitzler and Thiele, 1999)."""

from collections.abc import Iterator

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from netfront.core.arrays import FloatTable, Longs
from netfront.model.pareto import best_rows, in_unit_box
from netfront.search.algorithms.breeding import children, dominates, first_generation, tournament_winners
from netfront.search.options import SpeaOptions
from netfront.search.run import Run


def search(run: Run, options: SpeaOptions) -> Iterator[None]:
    run.open_archive(options.archive_size)
    genes, values = yield from first_generation(run, options.population)
    elite_genes, elite_values = genes[:0], values[:0]
    while True:
        elite_genes, elite_values = np.vstack([elite_genes, genes]), np.vstack([elite_values, values])
        kept = best_rows(elite_values)
        kept = kept[_cluster_centres(elite_values[kept, :-1], options.external_size)]
        elite_genes, elite_values = elite_genes[kept], elite_values[kept]

        covers = dominates(elite_values, values) | (elite_values[:, None] == values).all(axis=2)
        strength = covers.sum(axis=1) / (len(values) + 1)
        badness = np.concatenate([strength, 1 + (strength[:, None] * covers).sum(axis=0)])
        couples = tournament_winners(run.rng, badness, options.population)
        genes, values = yield from children(
            run, np.vstack([elite_genes, genes]), couples, options.crossover_rate
        )


def _cluster_centres(points: FloatTable, count: int) -> Longs:
    """By average linkage."""
    if len(points) <= count:
        return np.arange(len(points))
    distances = pdist(in_unit_box(points))
    labels = hierarchy.fcluster(hierarchy.average(distances), count, "maxclust")
    spread = (squareform(distances) * (labels[:, None] == labels)).sum(axis=1)
    order = np.argsort(spread, kind="stable")
    return order[np.unique(labels[order], return_index=True)[1]]
