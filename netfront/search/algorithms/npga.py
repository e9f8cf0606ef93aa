"""The niched Pareto genetic algorithm (Horn and Nafpliotis, 1994), steady-state as in the PAES papers."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist

from netfront.model.pareto import in_unit_box
from netfront.search.algorithms.breeding import children, dominates, first_generation
from netfront.search.options import NpgaOptions
from netfront.search.run import Run


def search(run: Run, options: NpgaOptions) -> Iterator[None]:
    run.open_archive(options.archive_size)
    genes, values = yield from first_generation(run, options.population)
    beats = dominates(values, values)
    while True:
        scaled = in_unit_box(values[:, :-1])
        # Three tournaments: the winners of two are the parents, and the loser of the last makes room.
        entrants = run.rng.integers(len(values), size=(3, options.tournament_size))
        judges = run.rng.choice(len(values), min(options.comparison_size, len(values)), replace=False)
        distances = cdist(scaled[entrants.ravel()], scaled).reshape(*entrants.shape, -1)
        niche_count = (1 - distances / options.niche_radius).clip(0).sum(axis=2)
        beaten_by = beats[judges].sum(axis=0)[entrants]
        mother, father, _ = ((beaten_by > 0) * 2 * len(values) + niche_count).argmin(axis=1)
        worst = entrants[2, (beaten_by * 2 * len(values) + niche_count)[2].argmax()]
        couple = np.array([[entrants[0, mother], entrants[1, father]]])
        (genes[worst],), (values[worst],) = yield from children(run, genes, couple, options.crossover_rate)
        beats[[worst]], beats[:, [worst]] = (
            dominates(values[[worst]], values),
            dominates(values, values[[worst]]),
        )
