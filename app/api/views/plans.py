"""Answers that hold a plan. Each has a variant for every problem, told apart by its `problem_type`."""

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
_WITHOUT_FIELD_DOCSTRINGS = ConfigDict(use_attribute_docstrings=False)
"""A generated class has no source code, and searching for it would add a second to each start-up."""


class Verdict(Answer):
    """The fields that every answer about a plan has: its values, and the limits that it breaks."""

    values: Values
    feasible: bool
    violations: list[str]
    """The limits that the plan breaks, in words."""


def _union_over_problems(name: str, variant_suffix: str, description: str, *fields: str) -> type[BaseModel]:
    """Create the model of an answer as a union, with a variant for each problem.

    Each variant is a `Verdict` with the further `fields`, which may be `index`, `plan` and `details`. It is
    named after its problem's schema, followed by `variant_suffix`.
    """
    variants = []
    for problem_type, definition in PROBLEMS.items():
        available_types = {"index": int, "plan": definition.plan, "details": definition.details}
        field_types: dict[str, Any] = {field: available_types[field] for field in fields}
        field_types["problem_type"] = Literal[problem_type]
        variant = create_model(
            definition.schema.__name__ + variant_suffix,
            __base__=Verdict,
            __doc__=description,
            __config__=_WITHOUT_FIELD_DOCSTRINGS,
            **field_types,
        )
        variants.append(variant)
    union = functools.reduce(operator.or_, variants)
    return create_model(name, __base__=RootModel[union], __doc__=description)  # type: ignore[valid-type]


SolutionView = _union_over_problems(
    "SolutionView", "Solution", "A point of the front, with its whole plan.", "index", "plan", "details"
)
PlanView = _union_over_problems(
    "PlanView", "PlanView", "A point of the front, without details.", "index", "plan"
)
Evaluation = _union_over_problems("Evaluation", "Evaluation", "How good a plan is.", "details")
CurrentPlan = _union_over_problems(
    "CurrentPlan", "CurrentPlan", "The plan that changes nothing, with its values.", "plan", "details"
)


def examples(*, without: tuple[str, ...] = ()) -> dict[str, Any]:
    """Return a solution of each problem's example, as `make snapshot` recorded it, without some fields."""
    return {
        problem_type: {name: value for name, value in solution.items() if name not in without}
        for problem_type, solution in json.loads(EXAMPLES_FILE.read_bytes()).items()
    }


class RouterConfiguration(Answer):
    """The configuration that carries out a plan on one router, and the configuration that undoes it."""

    node: str
    apply: str
    undo: str


class Configurations(Answer):
    """The configuration for each router that a plan changes."""

    items: list[RouterConfiguration]
    assumptions: list[str]
    """What the plan assumes that is not known about the network. Read these before you load anything."""
