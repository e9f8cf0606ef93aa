"""The search behind each name in `netfront.search.options.ALGORITHMS`, found by the class of its options."""

from functools import partial
from typing import Any

from netfront.search import options as kinds
from netfront.search.algorithms import auto, mosa, mpaes, npga, nsga2, paes, spea, vemosa
from netfront.search.solver import Algorithm, Solver


def algorithm_for(options: kinds.Options, solver: Solver[Any]) -> Algorithm:
    """Return the algorithm that some options belong to, ready to run on the solver's problem."""
    match options:
        case kinds.AutoOptions():
            return partial(auto.search, solver=solver)
        case kinds.PaesOptions():
            return partial(paes.search, options=options)
        case kinds.MemeticOptions():
            return partial(mpaes.search, options=options)
        case kinds.VemosaOptions():
            return partial(vemosa.search, options=options)
        case kinds.MosaOptions():
            return partial(mosa.search, options=options)
        case kinds.Nsga2Options():
            return partial(nsga2.search, options=options)
        case kinds.SpeaOptions():
            return partial(spea.search, options=options)
        case kinds.NpgaOptions():
            return partial(npga.search, options=options)
    raise TypeError(f"no algorithm takes {type(options).__name__}")
