"""Networks and traffic, and the files that they come from."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import Field

from app.api.views.base import ShapedLike
from netfront.core.network import Link
from netfront.core.offers import Offer
from netfront.core.traffic import Demand
from netfront.estimation.schema import Load, Method
from netfront.model.details import Answer
from netfront.problems.registry import AnyProblem
from netfront.search.options import Search


class NetworkSummary(Answer):
    """A stored network, without its nodes and links."""

    id: str
    name: str | None
    node_count: int
    link_count: int
    warnings: list[str]
    """What had to be assumed."""
    created_at: datetime


class Assumptions(Answer):
    """For each field that some links have only a stand-in for, a sentence that says which."""

    capacity: str | None
    metric: str | None


class Attachments(Answer):
    """What a network's files held besides the network and its traffic."""

    offers: list[Annotated[dict[str, Any], ShapedLike(Offer)]]
    """For a `capacity` job."""
    loads: list[Load]
    """From a table of interfaces, for an estimate of the traffic."""
    problem: Annotated[dict[str, Any], ShapedLike(AnyProblem)] | None
    """With `search`, that of a job's file or a Steiner file, ready to be sent in a job."""
    search: Annotated[dict[str, Any], ShapedLike(Search)] | None


class ImportSummary(Attachments, NetworkSummary):
    """An imported network, and all that came with it."""

    traffic_id: str | None
    demand_count: int


class ImportedProblem(Answer):
    """A job's problem, as read from a table."""

    problem: AnyProblem = Field(json_schema_extra={"type": "object"})
    warnings: list[str]


class TrafficSummary(Answer):
    """Stored traffic, without its demands."""

    id: str
    network_id: str
    demand_count: int
    estimated_by: Method | None
    """The method, if it is an estimate."""
    warnings: list[str]
    created_at: datetime


class EstimateSummary(TrafficSummary):
    """Traffic that was estimated, and stored."""

    residual: float | None
    """For `link_loads`: the sum of all misfits, as a share of the sum of all that was measured."""


class StoredTraffic(Answer):
    """Stored traffic."""

    id: str
    demands: list[Demand]


class PreviewedColumn(Answer):
    """One without a role is ignored."""

    title: str
    role: str | None
    unit: str | None


class PreviewedTable(Answer):
    """How one table is read."""

    name: str
    header: str
    """Where that stands."""
    kind: str
    """`links`, `nodes`, `demands`, `matrix`, `offers`, `interfaces` or `skipped`."""
    columns: list[PreviewedColumn]
    rows: list[dict[str, str | float | bool | list[str] | None]]
    """The first few, by role and in our units."""


class Preview(Answer):
    """What an import would store."""

    tables: list[PreviewedTable]
    link_model: str
    links: list[Link]
    """The first few."""
    demands: list[Demand]
    totals: dict[str, float]
    """`nodes`, `links`, `demands`, `slots`, all links' `capacity`, and the busiest slot's `traffic`."""
    warnings: list[str]


class OutlinedColumn(Answer):
    """A title, and the first cells below it."""

    title: str
    cells: list[str]


class OutlinedTable(Answer):
    """A table as it stands in its file."""

    name: str
    columns: list[OutlinedColumn]


class Role(Answer):
    """What a column can mean in one kind of table, and the usual units for that."""

    kind: str
    role: str
    units: list[str]


class Outline(Answer):
    """What there is to choose from for an import's `columns` and `units`."""

    tables: list[OutlinedTable]
    roles: list[Role]
