"""The failures of a simulation, in a form that kernels can read."""

from collections.abc import Sequence

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Ints, ints, offsets
from netfront.forwarding.scenarios.failures import Failure


class FailureTable(Struct):
    """What each failure takes away. A failure is known by its place in `Scenarios.failures`."""

    arcs: Ints
    """The arcs of all failures, laid end to end."""
    first_arc: Ints
    """Where each failure's arcs start in `arcs`, with their total number at the end."""
    node: Ints
    """The node that fails in each, or NONE."""


def new_failure_table(failures: Sequence[Failure]) -> FailureTable:
    arcs = [failure.arcs.tolist() for failure in failures]
    return FailureTable(
        arcs=ints([arc for of_one_failure in arcs for arc in of_one_failure]),
        first_arc=offsets([len(of_one_failure) for of_one_failure in arcs]),
        node=ints([failure.node for failure in failures]),
    )


@kernel
def failed_arcs(failures: FailureTable, failure: int) -> Ints:
    return failures.arcs[failures.first_arc[failure] : failures.first_arc[failure + 1]]
