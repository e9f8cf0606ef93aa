"""An allowance of work. It is counted and not timed, so that the same input always has the same result."""

from dataclasses import dataclass

_VISITS_PER_CALL = 1500
"""What the overhead of a step in Python counts for, whatever the size of the network."""


@dataclass
class Work:
    """The work that is left, in visits to arcs. One takes about ten nanoseconds."""

    left: float

    def charge(self, visits: float, calls: int = 1) -> None:
        self.left -= visits + calls * _VISITS_PER_CALL

    @property
    def is_spent(self) -> bool:
        return self.left <= 0
