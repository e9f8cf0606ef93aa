"""Variable-neighbourhood evolutionary multi-objective simulated annealing (Xu and Qu).

Each member of a population anneals the weighted sum of the objectives under its own weights. The members take
turns, and the temperature falls after each round of turns.
"""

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
    """The values that the job's options leave open."""

    range_in_degrees: float = 30000.0
    """The size of each objective's range in degrees of temperature.

    The paper's temperatures suit only the units of its own objectives, so ours are scaled to this range.
    It puts the start temperature near the effect of one move in a plan of hundreds of parts.
    """


TUNING = VemosaTuning()


class Annealer(Struct):
    """The state of the search: the population with its weights, the job's options, and whose turn it is."""

    moves: Moves
    random: Random
    archive: Archive
    members: Population
    weights: FloatTable
    """For each member, the weight of each objective. A member's weights add up to 1."""
    nearest: Ints
    """For each member, the other member with the most similar weights, or NONE if it is alone."""
    scale: Floats
    """For each objective, the degrees of temperature that one unit of it counts as."""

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
    """The member whose turn it is."""
    iteration: int = 0
    """The number of moves that the member has made in this turn."""


def search(run: Run, options: VemosaOptions) -> Iterator[None]:
    moves = run.moves
    objective_count = len(moves.values) - 1
    annealer = Annealer(
        moves=moves,
        random=run.random,
        archive=run.open_archive(options.archive_size),
        members=new_population(moves, options.population),
        weights=np.zeros((options.population, objective_count)),
        nearest=zero_ints(options.population),
        scale=np.ones(objective_count),
        neighbourhoods=min(options.neighborhoods, moves.neighbourhoods),
        adapts=options.adaptation,
        start_temperature=options.start_temperature,
        final_temperature=options.final_temperature,
        cooling_step=options.cooling_step,
        iterations=options.iterations,
        tuning_temperature=options.tuning_temperature,
        tuning_factor=options.tuning_factor,
        temperature=options.start_temperature,
    )
    return run.in_slices(partial(_anneal, annealer))


@kernel
def _anneal(annealer: Annealer, until: int) -> None:
    """Create the members, and then let them take turns, until the evaluations reach `until`."""
    moves = annealer.moves
    size = len(annealer.weights)
    while moves.evaluations < until:
        if moves.evaluations < size:
            _create_member(annealer, moves.evaluations)
            continue
        if annealer.iteration == 0:
            if annealer.member == 0:
                _rescale_objectives(annealer)
                _find_nearest_members(annealer)
            moves.restore(annealer.members.genes[annealer.member])
        _step(annealer, annealer.member)
        annealer.iteration = (annealer.iteration + 1) % annealer.iterations
        if annealer.iteration == 0:
            annealer.member = (annealer.member + 1) % size
            if annealer.member == 0:
                _cool(annealer)


@kernel
def _create_member(annealer: Annealer, member: int) -> None:
    """Give a member a starting plan and random weights."""
    moves = annealer.moves
    weights = annealer.weights[member]
    start(moves, annealer.random, member)
    save(annealer.members, member, moves)
    offer(annealer.archive, moves.values, moves.genes)
    for objective in range(len(weights)):
        weights[objective] = exponential(annealer.random)
    _normalise(weights)


@kernel
def _normalise(weights: Floats) -> None:
    """Scale some weights so that they add up to 1."""
    total = 0.0
    for weight in weights:
        total += weight
    for objective in range(len(weights)):
        weights[objective] /= total


@kernel
def _worsening(annealer: Annealer, values: Floats, member: int) -> float:
    """Return by how many degrees `values` are worse than a member's plan, under that member's weights.

    Any difference in breach outweighs the objectives, and makes the result infinite.
    """
    current = annealer.members.values[member]
    if values[-1] != current[-1]:
        return np.inf if values[-1] > current[-1] else -np.inf
    total = 0.0
    for objective in range(len(annealer.scale)):
        # Equal values are skipped, because the difference of two infinite values is not a number.
        if values[objective] != current[objective]:
            weight = annealer.weights[member, objective] * annealer.scale[objective]
            total += weight * (values[objective] - current[objective])
    return total


@kernel
def _step(annealer: Annealer, member: int) -> None:
    """Try one move for a member. The member with the nearest weights takes the new plan too, if it gains."""
    moves = annealer.moves
    random = annealer.random
    members = annealer.members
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
    """End a round: tune the weights if the temperature is low, and then lower it by a step or reheat."""
    if annealer.adapts and annealer.temperature < annealer.tuning_temperature:
        for member in range(len(annealer.weights)):
            _tune_weights(annealer, member)
    annealer.temperature -= annealer.cooling_step
    if annealer.temperature < annealer.final_temperature:
        annealer.temperature = annealer.start_temperature


@kernel
def _rescale_objectives(annealer: Annealer) -> None:
    """Scale each objective by its range over the archive and the population together."""
    archive = annealer.archive
    refit_grid(archive)
    for objective in range(len(annealer.scale)):
        low = archive.low[objective]
        high = archive.high[objective]
        for member in range(len(annealer.weights)):
            value = annealer.members.values[member, objective]
            if value < np.inf:
                low = min(low, value)
                high = max(high, value)
        span = high - low if high > low else high
        if 0 < span < np.inf:
            annealer.scale[objective] = TUNING.range_in_degrees / span


@kernel
def _find_nearest_members(annealer: Annealer) -> None:
    """Fill `nearest` with the other member whose weights are most like each member's own."""
    weights = annealer.weights
    for member in range(len(weights)):
        nearest = NONE
        least = np.inf
        for other in range(len(weights)):
            squared_distance = 0.0
            for objective in range(len(annealer.scale)):
                squared_distance += (weights[member, objective] - weights[other, objective]) ** 2
            if other != member and squared_distance < least:
                nearest = other
                least = squared_distance
        annealer.nearest[member] = nearest


@kernel
def _tune_weights(annealer: Annealer, member: int) -> None:
    """Steer a member away from the closest incomparable one, by stressing the objectives that it leads on."""
    closest = _closest_incomparable_member(annealer, member)
    if closest == NONE:
        return
    values = annealer.members.values
    weights = annealer.weights[member]
    for objective in range(len(weights)):
        is_ahead = values[member, objective] <= values[closest, objective]
        weights[objective] *= annealer.tuning_factor if is_ahead else 1 / annealer.tuning_factor
    _normalise(weights)


@kernel
def _closest_incomparable_member(annealer: Annealer, member: int) -> int:
    """Of the members that are incomparable with this one, return that with the closest values, or NONE."""
    values = annealer.members.values
    scale = annealer.scale
    closest = NONE
    least = np.inf
    for other in range(len(values)):
        squared_distance = 0.0
        for objective in range(len(scale)):
            difference = values[member, objective] - values[other, objective]
            squared_distance += (scale[objective] * difference) ** 2
        if squared_distance < least and compare(values[member], values[other]) == INCOMPARABLE:
            closest = other
            least = squared_distance
    return closest
