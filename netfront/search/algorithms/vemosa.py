"""Variable-neighbourhood evolutionary multi-objective simulated annealing (Xu and Qu)."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, exponential
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, zero_ints
from netfront.model.space import Moves, propose, start
from netfront.search.algorithms.population import Population, new_population, save
from netfront.search.archive import Archive, offer, refit_grid
from netfront.search.dominance import EQUAL, INCOMPARABLE, WORSE, compare
from netfront.search.options import VemosaOptions
from netfront.search.run import Run


class VemosaTuning(NamedTuple):
    """What the job's options leave open."""

    range_in_degrees: float = 30000.0
    """What each objective's range counts as, since the paper's temperatures suit its own units.

    This puts the start temperature near the effect of one move in a plan of hundreds of parts.
    """


TUNING = VemosaTuning()


class Annealer(Struct):
    """The population with its weights, the job's options, and whose turn it is."""

    moves: Moves
    random: Random
    archive: Archive
    members: Population
    weights: FloatTable
    nearest: Ints  # the member with the most similar weights
    scale: Floats

    neighbourhoods: int
    adapts: bool
    start_temperature: float
    final_temperature: float
    cooling_step: float
    iterations: int
    tuning_temperature: float
    tuning_factor: float

    temperature: float
    member: int = 0
    iteration: int = 0


def search(run: Run, options: VemosaOptions) -> Iterator[None]:
    moves, objectives = run.moves, len(run.moves.values) - 1
    annealer = Annealer(
        moves=moves,
        random=run.random,
        archive=run.open_archive(options.archive_size),
        members=new_population(moves, options.population),
        weights=np.zeros((options.population, objectives)),
        nearest=zero_ints(options.population),
        scale=np.ones(objectives),
        neighbourhoods=min(options.neighborhoods, moves.neighbourhoods),
        adapts=options.adaptation,
        temperature=options.start_temperature,
        **options.model_dump(exclude={"archive_size", "population", "neighborhoods", "adaptation"}),
    )
    return run.in_slices(partial(_anneal, annealer))


@kernel
def _anneal(annealer: Annealer, until: int) -> None:
    moves, population = annealer.moves, len(annealer.weights)
    while moves.evaluations < until:
        if moves.evaluations < population:
            _create(annealer, moves.evaluations)
            continue
        if annealer.iteration == 0:
            if annealer.member == 0:
                _survey(annealer)
            moves.restore(annealer.members.genes[annealer.member])
        _step(annealer, annealer.member)
        annealer.iteration = (annealer.iteration + 1) % annealer.iterations
        if annealer.iteration == 0:
            annealer.member = (annealer.member + 1) % population
            if annealer.member == 0:
                _cool(annealer)


@kernel
def _create(annealer: Annealer, member: int) -> None:
    """A starting member, with random weights."""
    moves, weights = annealer.moves, annealer.weights[member]
    start(moves, annealer.random, member)
    save(annealer.members, member, moves)
    offer(annealer.archive, moves.values, moves.genes)
    for objective in range(len(weights)):
        weights[objective] = exponential(annealer.random)
    _normalise(weights)


@kernel
def _normalise(weights: Floats) -> None:
    total = 0.0
    for weight in weights:
        total += weight
    for objective in range(len(weights)):
        weights[objective] /= total


@kernel
def _worsening(annealer: Annealer, values: Floats, member: int) -> float:
    """How much worse `values` are than a member, by that member's weights."""
    present = annealer.members.values[member]
    if values[-1] != present[-1]:
        return np.inf if values[-1] > present[-1] else -np.inf
    total = 0.0
    for objective in range(len(annealer.scale)):
        if values[objective] != present[objective]:
            weight = annealer.weights[member, objective] * annealer.scale[objective]
            total += weight * (values[objective] - present[objective])
    return total


@kernel
def _step(annealer: Annealer, member: int) -> None:
    """One move by a member, which its nearest rival may adopt too."""
    moves, random, members = annealer.moves, annealer.random, annealer.members
    propose(moves, random, below(random, annealer.neighbourhoods))
    relation = compare(moves.values, members.values[member])
    if relation != WORSE and relation != EQUAL:
        offer(annealer.archive, moves.values, moves.genes)
    rival = annealer.nearest[member]
    if annealer.adapts and rival != NONE and _worsening(annealer, moves.values, rival) < 0:
        save(members, rival, moves)
    # Comparing with an exponential draw accepts with probability exp(-worsening / temperature).
    if _worsening(annealer, moves.values, member) <= annealer.temperature * exponential(random):
        save(members, member, moves)
    else:
        moves.undo()


@kernel
def _cool(annealer: Annealer) -> None:
    """Lower the temperature by a step, or reheat; and tune the weights once it is low."""
    if annealer.adapts and annealer.temperature < annealer.tuning_temperature:
        for member in range(len(annealer.weights)):
            _tune_weights(annealer, member)
    annealer.temperature -= annealer.cooling_step
    if annealer.temperature < annealer.final_temperature:
        annealer.temperature = annealer.start_temperature


@kernel
def _survey(annealer: Annealer) -> None:
    """Scale each objective by its range over archive and population, and pair up the members."""
    archive, weights = annealer.archive, annealer.weights
    refit_grid(archive)
    for objective in range(len(annealer.scale)):
        low, high = archive.low[objective], archive.high[objective]
        for member in range(len(weights)):
            value = annealer.members.values[member, objective]
            if value < np.inf:
                low, high = min(low, value), max(high, value)
        span = high - low if high > low else high
        if 0 < span < np.inf:
            annealer.scale[objective] = TUNING.range_in_degrees / span
    for member in range(len(weights)):
        annealer.nearest[member], least = NONE, np.inf
        for other in range(len(weights)):
            distance = 0.0
            for objective in range(len(annealer.scale)):
                distance += (weights[member, objective] - weights[other, objective]) ** 2
            if other != member and distance < least:
                annealer.nearest[member], least = other, distance


@kernel
def _tune_weights(annealer: Annealer, member: int) -> None:
    """Steer away from the closest incomparable member: stress what this one is already better at."""
    values, scale = annealer.members.values, annealer.scale
    closest, least = NONE, np.inf
    for other in range(len(values)):
        distance = 0.0
        for objective in range(len(scale)):
            distance += (scale[objective] * (values[member, objective] - values[other, objective])) ** 2
        if distance < least and compare(values[member], values[other]) == INCOMPARABLE:
            closest, least = other, distance
    if closest != NONE:
        for objective in range(len(scale)):
            is_ahead = values[member, objective] <= values[closest, objective]
            annealer.weights[member, objective] *= (
                annealer.tuning_factor if is_ahead else 1 / annealer.tuning_factor
            )
        _normalise(annealer.weights[member])
