"""Plans. Each answer has a variant for each problem, which its `problem_type` tells apart."""

import functools
import json
import operator
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, RootModel, create_model

from netfront.core.numbers import Values
from netfront.model.details import Answer
from netfront.problems.registry import PROBLEMS

EXAMPLES_FILE = Path(__file__).with_name("examples.json")
_NO_SOURCE = ConfigDict(use_attribute_docstrings=False)  # searching for it would add a second to each start


class Verdict(Answer):
    """What is said of every plan."""

    values: Values
    feasible: bool
    violations: list[str]
    """The limits that the plan breaks, in words."""


def _for_each_problem(name: str, suffix: str, about: str, *fields: str) -> type[BaseModel]:
    variants = []
    for problem_type, definition in PROBLEMS.items():
        shapes = {"index": int, "plan": definition.plan, "details": definition.details}
        own: dict[str, Any] = {field: shapes[field] for field in fields}
        own["problem_type"] = Literal[problem_type]
        title = definition.schema.__name__ + suffix
        variants.append(create_model(title, __base__=Verdict, __doc__=about, __config__=_NO_SOURCE, **own))
    union = functools.reduce(operator.or_, variants)
    return create_model(name, __base__=RootModel[union], __doc__=about)  # type: ignore[valid-type]


SolutionView = _for_each_problem(
    "SolutionView", "Solution", "A point of the front, with its whole plan.", "index", "plan", "details"
)
PlanView = _for_each_problem(
    "PlanView", "PlanView", "A point of the front, without details.", "index", "plan"
)
Evaluation = _for_each_problem("Evaluation", "Evaluation", "How good a plan is.", "details")
CurrentPlan = _for_each_problem("CurrentPlan", "CurrentPlan", "Today's plan.", "plan", "details")


def examples(*, without: tuple[str, ...] = ()) -> dict[str, Any]:
    """A solution of each problem's example, as `make snapshot` recorded it."""
    return {
        problem_type: {name: value for name, value in solution.items() if name not in without}
        for problem_type, solution in json.loads(EXAMPLES_FILE.read_bytes()).items()
    }


class RouterConfiguration(Answer):
    """What one router needs for a plan, and what takes that back."""

    node: str
    apply: str
    undo: str


class Configurations(Answer):
    """For each router that changes."""

    items: list[RouterConfiguration]
    assumptions: list[str]
    """What the plan rests on that is not known about the network. Read these before you load anything."""
