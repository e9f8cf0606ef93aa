"""A test function as a problem. Its variables lie between 0 and 1, and a compact plan holds their bits."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np
from pydantic import model_validator

from netfront.core.arrays import floats
from netfront.core.network import Network
from netfront.functions.formulas import FUNCTION_NUMBERS, FUNCTIONS, evaluate_function
from netfront.model.base import Model, Plan, Score
from netfront.model.problem import Problem


class Function(Problem):
    """One of the papers' test functions, to give to `solve` as its problem.

    Args:
        name: `dtlz1` to `dtlz7`, or `f1` to `f5`.

    Example:
        >>> front = netfront.solve(None, Function(name="f2"), {"max_evaluations": 500})
        >>> front.objectives
        ('f1', 'f2')
    """

    type: Literal["function"] = "function"
    name: Literal[tuple(FUNCTIONS)]  # type: ignore[valid-type]

    @model_validator(mode="before")
    @classmethod
    def _name_objectives(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """Give the problem as many objectives as its function has."""
        dimensions = FUNCTIONS.get(fields.get("name", ""))
        # An unknown name is refused later, by the check of the field itself.
        objective_count = dimensions.objectives if dimensions else 1
        return fields | {"objectives": ("f1", "f2", "f3")[:objective_count]}


class FunctionModel(Model[Function]):
    """Evaluates one test function."""

    def __init__(self, network: Network | None, problem: Function) -> None:
        super().__init__(network, problem)
        self.function_number = FUNCTION_NUMBERS[problem.name]
        self.variable_count = FUNCTIONS[problem.name].variables

    def score(self, plan: Plan) -> Score:
        values = np.zeros(len(self.problem.objectives) + 1)
        evaluate_function(self.function_number, plan.view(np.float64), values)
        *objectives, breach = values.tolist()
        violations = ["a constraint is broken"] if breach else []
        return Score(dict(zip(self.problem.objectives, objectives, strict=True)), violations, breach)

    def decode(self, plan: Plan) -> dict[str, Any]:
        return {"x": plan.view(np.float64).tolist()}

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        return floats(plan["x"]).view(np.int32)

    def details(self, plan: Plan) -> dict[str, Any]:
        return self.decode(plan)

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        return ({"variable": index, "value": value} for index, value in enumerate(self.decode(plan)["x"]))
