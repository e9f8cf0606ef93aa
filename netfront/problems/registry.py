"""The registry of all problems and their parts. A new problem needs its own folder, and an entry here.

Each problem's kernels are imported inside a function, so that importing the registry loads no compiler.
"""

import functools
import operator
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from netfront.core.documents import InputError, brief
from netfront.core.network import Network
from netfront.graph.trees import TreePlan
from netfront.model.base import Model
from netfront.model.problem import Problem
from netfront.problems.capacity.details import CapacityDetails
from netfront.problems.capacity.generate import generate as generate_capacity
from netfront.problems.capacity.model import CapacityModel
from netfront.problems.capacity.schema import Capacity, CapacityPlan
from netfront.problems.database.details import DatabaseDetails
from netfront.problems.database.generate import generate as generate_database
from netfront.problems.database.model import DatabaseModel
from netfront.problems.database.schema import Database, DatabasePlan
from netfront.problems.definition import Definition
from netfront.problems.igp_metrics.details import IgpMetricsDetails
from netfront.problems.igp_metrics.generate import generate as generate_igp_metrics
from netfront.problems.igp_metrics.model import IgpMetricsModel
from netfront.problems.igp_metrics.schema import IgpMetrics, MetricsPlan
from netfront.problems.multicast.details import MulticastDetails
from netfront.problems.multicast.generate import generate as generate_multicast
from netfront.problems.multicast.model import MulticastModel
from netfront.problems.multicast.schema import Multicast
from netfront.problems.pilot_power.details import PilotPowerDetails
from netfront.problems.pilot_power.generate import generate as generate_pilot_power
from netfront.problems.pilot_power.model import PilotPowerModel
from netfront.problems.pilot_power.schema import PilotPlan, PilotPower
from netfront.problems.routing.details import RoutingDetails
from netfront.problems.routing.generate import generate as generate_routing
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.schema import Routing, RoutingPlan
from netfront.problems.segment_routing.details import SegmentRoutingDetails
from netfront.problems.segment_routing.generate import generate as generate_segment_routing
from netfront.problems.segment_routing.model import SegmentRoutingModel
from netfront.problems.segment_routing.schema import SegmentPlan, SegmentRouting
from netfront.problems.topology.details import TopologyDetails
from netfront.problems.topology.generate import generate as generate_topology
from netfront.problems.topology.model import TopologyModel
from netfront.problems.topology.schema import Topology
from netfront.search.solver import Solver


def _load_routing() -> Solver[Any]:
    from netfront.problems.routing import auto, moves

    return Solver(moves.RoutingSpace, auto.search)


def _load_multicast() -> Solver[Any]:
    from netfront.problems.multicast import auto, moves

    return Solver(moves.MulticastSpace, auto.search)


def _load_database() -> Solver[Any]:
    from netfront.problems.database import auto, moves

    return Solver(moves.DatabaseSpace, auto.search)


def _load_pilot_power() -> Solver[Any]:
    from netfront.problems.pilot_power import auto, moves

    return Solver(moves.PilotPowerSpace, auto.search)


def _load_topology() -> Solver[Any]:
    from netfront.problems.topology import auto, moves

    return Solver(moves.TopologySpace, auto.search)


def _load_segment_routing() -> Solver[Any]:
    from netfront.problems.segment_routing import auto, moves

    return Solver(moves.SegmentRoutingSpace, auto.search)


def _load_igp_metrics() -> Solver[Any]:
    from netfront.problems.igp_metrics import auto, moves

    return Solver(moves.IgpMetricsSpace, auto.search)


def _load_capacity() -> Solver[Any]:
    from netfront.problems.capacity import auto, moves

    return Solver(moves.CapacitySpace, auto.search)


PROBLEMS: dict[str, Definition[Any]] = {
    "routing": Definition(
        Routing,
        RoutingPlan,
        RoutingDetails,
        RoutingModel,
        _load_routing,
        generate_routing,
        "routing/example.json",
    ),
    "multicast": Definition(
        Multicast,
        TreePlan,
        MulticastDetails,
        MulticastModel,
        _load_multicast,
        generate_multicast,
        "multicast/example.json",
    ),
    "database": Definition(
        Database,
        DatabasePlan,
        DatabaseDetails,
        DatabaseModel,
        _load_database,
        generate_database,
        "database/example.json",
    ),
    "pilot_power": Definition(
        PilotPower,
        PilotPlan,
        PilotPowerDetails,
        PilotPowerModel,
        _load_pilot_power,
        generate_pilot_power,
        "pilot_power/example.json",
    ),
    "topology": Definition(
        Topology,
        TreePlan,
        TopologyDetails,
        TopologyModel,
        _load_topology,
        generate_topology,
        "topology/example.json",
    ),
    "segment_routing": Definition(
        SegmentRouting,
        SegmentPlan,
        SegmentRoutingDetails,
        SegmentRoutingModel,
        _load_segment_routing,
        generate_segment_routing,
        "segment_routing/example.json",
    ),
    "igp_metrics": Definition(
        IgpMetrics,
        MetricsPlan,
        IgpMetricsDetails,
        IgpMetricsModel,
        _load_igp_metrics,
        generate_igp_metrics,
        "igp_metrics/example.json",
    ),
    "capacity": Definition(
        Capacity,
        CapacityPlan,
        CapacityDetails,
        CapacityModel,
        _load_capacity,
        generate_capacity,
        "capacity/example.json",
    ),
}

# AnyProblem is the union of all problems' schemas, told apart by their `type`. A type checker cannot follow a
# union that is built at run time, so it is given their base class.
if TYPE_CHECKING:
    AnyProblem = Problem
else:
    _schemas = functools.reduce(operator.or_, (definition.schema for definition in PROBLEMS.values()))
    AnyProblem = Annotated[_schemas, Field(discriminator="type")]


def problem_named(name: str) -> Definition[Any]:
    """Return the definition of a problem. Raises InputError for an unknown name."""
    if name not in PROBLEMS:
        raise InputError(f"unknown problem {brief(name)}; choose from {', '.join(PROBLEMS)}")
    return PROBLEMS[name]


def build_model(network: Network | None, problem: Problem) -> Model[Any]:
    """Check a problem against its network, and return its model. Raises InputError."""
    return problem_named(problem.type).model(network, problem)
