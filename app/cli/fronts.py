"""Reading one plan from the file that `netfront solve --output` wrote, for the commands that carry it out."""

from pathlib import Path
from typing import Annotated, Any

import typer

from netfront.core.documents import InputError, read_json
from netfront.core.numbers import Values
from netfront.model.effort import WORK_OBJECTIVES
from netfront.model.selection import Selection, choose

IpJobFile = Annotated[
    Path, typer.Argument(metavar="JOB.json", help="A job that plans IGP metrics or segment routing policies.")
]
FrontFile = Annotated[
    Path, typer.Argument(metavar="FRONT.json", help="The front that `solve --output` wrote for that job.")
]
PlanNumber = Annotated[
    int | None, typer.Option(min=0, help="The plan's number. Default: the knee, unless that changes nothing.")
]


def _default_plan_index(front: list[Values]) -> int:
    """Return the index of the knee or, if the knee changes nothing, of the plan that `least_effort` picks.

    A plan that changes nothing is of no use to someone who asks for configuration.
    """
    (knee,) = choose(front, Selection())
    changes_nothing = any(front[knee].get(objective) == 0 for objective in WORK_OBJECTIVES)
    if changes_nothing:
        return choose(front, Selection(method="least_effort"))[0]
    return knee


def read_solution(path: Path, index: int | None) -> dict[str, Any]:
    """Read one solution from a front's file: the one with that `index`, or else the default one."""
    try:
        front = read_json(path.read_bytes())
        solutions = front["solutions"]
        if index is None:
            index = _default_plan_index([solution["values"] for solution in solutions])
        if index >= len(solutions):
            raise InputError(f"has no plan {index}; its last is {len(solutions) - 1}")
        return {name: solutions[index][name] for name in ("index", "plan", "violations")}
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, TypeError):
        raise InputError(f"{path}: is not a front; write one with `netfront solve --output`") from None
