"""What several steps of joining do with adjacencies: group them, limit them, and warn of one-way ones."""

from collections import defaultdict
from collections.abc import Iterable

from netfront.core.documents import InputError, brief
from netfront.formats.draft.facts import Draft
from netfront.formats.routers.database import Adjacency

_MOST_TO_ONE_NEIGHBOUR = 200
"""The most parallel links between two routers, or routers on a LAN. The work grows with its square."""


def group_by_ends(adjacencies: Iterable[Adjacency]) -> dict[tuple[str, str], list[Adjacency]]:
    """Return the parallel adjacencies from each router to each of its neighbours."""
    groups = defaultdict(list)
    for adjacency in adjacencies:
        groups[adjacency.ends].append(adjacency)
    return groups


def require_few(to_one_neighbour: list[Adjacency]) -> None:
    """Raise InputError if too many adjacencies lead to one router or LAN to compare each with every other."""
    if len(to_one_neighbour) > _MOST_TO_ONE_NEIGHBOUR:
        first = to_one_neighbour[0]
        neighbour = brief(first.neighbour)
        raise InputError(
            f"{first.router.where}: over {_MOST_TO_ONE_NEIGHBOUR} adjacencies lead to {neighbour}"
        )


def note_one_way(adjacency: Adjacency, draft: Draft) -> None:
    draft.note(
        "adjacency(ies) are one-way, and were left out", f"{adjacency.router.id}-{adjacency.neighbour}"
    )
