"""How a job is searched: the algorithm, its own options, and the budget."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, model_validator

from netfront.core.documents import Document, InputError, Number, Positive, Whole, brief
from netfront.search.tuning import TUNING

Count = Annotated[int, Field(strict=True, ge=1, le=10_000)]

_PLAN_COUNT_OPTIONS = "parents", "mutants", "population", "external_size"
"""The options that give the size of some population of plans."""
_COPIES_OF_A_POPULATION = 3
"""A generous count of the copies of a population that exist at once, such as parents, children and both."""
_ARCHIVE_ALLOWANCE = 2
"""The factor on the default size of an archive in the estimate of memory, since `auto` keeps spare plans."""


class Options(Document):
    """The base class of the settings that belong to one algorithm."""


class AutoOptions(Options):
    """Netfront's best search for the problem."""


class ArchiveOptions(Options):
    """The options that every published algorithm has."""

    archive_size: Count | None = None
    """The most plans that the archive holds. Default: `max_solutions`, and at least 100."""


class PaesOptions(ArchiveOptions):
    """The Pareto archived evolution strategy of Knowles and Corne."""

    parents: Count = 1
    """μ, the number of current plans."""
    mutants: Count = 1
    """λ, the number of mutants in a generation."""
    grid_divisions: Count = TUNING.grid_divisions
    """The number of cells along each objective in the archive's grid."""


class MemeticOptions(ArchiveOptions):
    """M-PAES: PAES on each member of a population, then recombination (Knowles and Corne)."""

    population: Count = 20
    """The number of plans in the population."""
    local_moves: Count = 500
    """The most mutations in one local search."""
    local_failures: Count = 100
    """The number of worse mutants, without a better one in between, after which a local search ends."""
    crossover_trials: Count = 10
    """The most children that are tried for each place in the next population."""
    grid_divisions: Count = TUNING.grid_divisions
    """The number of cells along each objective in the archive's grid."""


class VemosaOptions(ArchiveOptions):
    """Annealing of a population with weight vectors and variable neighbourhoods (Xu and Qu)."""

    neighborhoods: Literal[1, 5] = 5
    """The number of kinds of move to draw from. With 1, the algorithm is EMOSA."""
    adaptation: StrictBool = True
    """Whether members tune their weights, and compete with the member whose weights are nearest."""
    population: Annotated[Count, Field(le=1000)] = 50
    """The number of plans in the population, each with its own weights."""
    start_temperature: Positive = 100.0
    """The temperature at the start, and after each reheating. An objective's range counts as 30,000."""
    final_temperature: Positive = 5.0
    """The temperature below which the search is reheated."""
    cooling_step: Positive = 5.0
    """The amount by which the temperature falls once every member has had its turn."""
    iterations: Count = 25
    """The number of moves that each member makes at each temperature."""
    tuning_temperature: Positive = 50.0
    """The temperature below which the members' weights are tuned."""
    tuning_factor: Annotated[Number, Field(ge=1, le=10)] = 1.05
    """The factor by which one round of tuning raises or lowers a weight."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.final_temperature > self.start_temperature:
            raise InputError("final_temperature must not exceed start_temperature")
        return self


class MosaOptions(ArchiveOptions):
    """Simulated annealing on the share of the front that dominates a plan (Smith and others)."""

    samples: Count = 100
    """The number of points that are sampled from the attainment surface, and count as part of the front."""
    burn_in: Count = 100
    """The number of moves at the start that are all accepted, and that set the starting temperature."""


class GeneticOptions(ArchiveOptions):
    """The options that the genetic algorithms share."""

    population: Annotated[Count, Field(ge=2, le=2000)] = 100
    """The number of plans in the population."""
    crossover_rate: Annotated[Number, Field(ge=0, le=1)] = 0.9
    """The probability that a child is a cross of two parents, not a copy of one, before it is mutated."""


class Nsga2Options(GeneticOptions):
    """NSGA-II with constraint domination (Deb and others)."""

    elitism_ratio: Annotated[Number, Field(gt=0, lt=1)] | None = None
    """The ratio of the places for each front to those for the one before. It turns on controlled elitism."""


class SpeaOptions(GeneticOptions):
    """The strength Pareto evolutionary algorithm (Zitzler and Thiele)."""

    population: Annotated[Count, Field(ge=2, le=2000)] = 20
    """The number of plans in the population."""
    external_size: Annotated[Count, Field(le=2000)] = 80
    """The most plans in the external set, which keeps the non-dominated plans for breeding."""
    crossover_rate: Annotated[Number, Field(ge=0, le=1)] = 0.8
    """The probability that a child is a cross of two parents, not a copy of one, before it is mutated."""


class NpgaOptions(GeneticOptions):
    """The steady-state niched Pareto genetic algorithm (Horn and Nafpliotis)."""

    population: Annotated[Count, Field(ge=2, le=2000)] = 150
    """The number of plans in the population."""
    tournament_size: Annotated[Count, Field(le=200)] = 20
    """The number of members that compete to become a parent."""
    comparison_size: Count = 70
    """The number of random members against which the entrants of a tournament are tested for dominance."""
    niche_radius: Positive = 0.01
    """The distance within which plans crowd each other, as a share of each objective's range."""


ALGORITHMS: dict[str, type[Options]] = {
    "auto": AutoOptions,
    "paes": PaesOptions,
    "m-paes": MemeticOptions,
    "vemosa": VemosaOptions,
    "mosa": MosaOptions,
    "nsga2": Nsga2Options,
    "spea": SpeaOptions,
    "npga": NpgaOptions,
}
"""The class of each algorithm's options, by its name. `algorithms/registry.py` finds its search by that."""


class Search(Document):
    """How to search, and for how long. `solve` also takes it as a dictionary.

    Args:
        algorithm: `auto`, or a published one such as `paes`.
        options: that algorithm's own settings.
        seed: the seed of the random numbers. With `max_evaluations`, it decides the front.
        max_seconds: the budget in time.
        max_evaluations: the budget in plans tried.
        max_solutions: the most plans on the front. A larger front is thinned.
        threads: the number of threads. Each searches with its own seed, and they share their plans.

    Example:
        >>> search = netfront.Search(algorithm="paes", options={"mutants": 5}, max_seconds=2)
        >>> search.max_solutions
        100
    """

    algorithm: Annotated[str, Field(json_schema_extra={"enum": list(ALGORITHMS)})] = "auto"
    options: dict[str, Any] = Field(default_factory=dict)
    """The algorithm's own settings."""
    seed: Whole = 1
    """The seed of the random numbers. With `max_evaluations`, a seed gives the same front every time."""
    max_seconds: Positive | None = None
    """The budget in time. It covers preparing, searching and scoring, but not compiling."""
    max_evaluations: Annotated[Whole, Field(ge=1)] | None = None
    """The budget in plans tried, by all threads together."""
    max_solutions: Annotated[Whole, Field(ge=1)] = 100
    """The most plans on the front. A larger front is thinned."""
    threads: Annotated[Count, Field(le=64)] = 1
    """The number of threads. Each searches with its own seed, and they share their plans."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.algorithm not in ALGORITHMS:
            raise InputError(
                f"unknown algorithm {brief(self.algorithm)}; choose from {', '.join(ALGORITHMS)}"
            )
        self.algorithm_options()  # Parsing the options checks them.
        return self

    def plans_held(self) -> int:
        """Estimate how many plans each thread keeps, in its archive and its populations."""
        options = self.algorithm_options().model_dump()
        default_archive_size = _ARCHIVE_ALLOWANCE * max(self.max_solutions, TUNING.least_archive)
        archive_size = options.get("archive_size") or default_archive_size
        population_size = sum(options.get(name, 0) for name in _PLAN_COUNT_OPTIONS)
        return archive_size + _COPIES_OF_A_POPULATION * population_size

    def algorithm_options(self) -> Options:
        """Return `options` as the document of the chosen algorithm. Raises InputError."""
        return ALGORITHMS[self.algorithm].parse(self.options, "options")
