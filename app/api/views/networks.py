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
    """What had to be assumed about the network, and anything else to check before relying on it."""
    created_at: datetime


class Assumptions(Answer):
    """Where a network's figures are assumed rather than known."""

    capacity: str | None
    """A sentence that says which links have an assumed capacity. Null if none has."""
    metric: str | None
    """A sentence that says which links have an assumed IGP metric. Null if none has."""


class Attachments(Answer):
    """What a network's files held besides the network and its traffic."""

    offers: list[Annotated[dict[str, Any], ShapedLike(Offer)]]
    """The capacity that can be bought, ready to be sent in a `capacity` job."""
    loads: list[Load]
    """The link loads measured in a table of interfaces, from which the traffic can be estimated."""
    problem: Annotated[dict[str, Any], ShapedLike(AnyProblem)] | None
    """The problem that a job's file or a Steiner file states, ready to be sent in a job."""
    search: Annotated[dict[str, Any], ShapedLike(Search)] | None
    """The search options that go with `problem`."""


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
    """The method by which the traffic was estimated. Null if it is not an estimate."""
    warnings: list[str]
    created_at: datetime


class EstimateSummary(TrafficSummary):
    """Traffic that was estimated, and stored."""

    residual: float | None
    """The sum of a `link_loads` estimate's misfits, as a share of the sum of all that was measured."""


class StoredTraffic(Answer):
    """Stored traffic, with all its demands."""

    id: str
    demands: list[Demand]


class PreviewedColumn(Answer):
    """How one column of a table is read. A column without a role is ignored."""

    title: str
    role: str | None
    unit: str | None


class PreviewedTable(Answer):
    """How one table is read."""

    name: str
    header: str
    """Where in the file the table's header row is."""
    kind: str
    """What the table holds: `links`, `nodes`, `demands`, `matrix`, `offers`, `interfaces` or `skipped`."""
    columns: list[PreviewedColumn]
    rows: list[dict[str, str | float | bool | list[str] | None]]
    """The table's first few rows, with each cell under its column's role and in Netfront's units."""


class Preview(Answer):
    """What an import would store."""

    tables: list[PreviewedTable]
    link_model: str
    links: list[Link]
    """The first few links."""
    demands: list[Demand]
    """The first few demands."""
    totals: dict[str, float]
    """Counts of `nodes`, `links`, `demands` and `slots`; total `capacity`; the busiest slot's `traffic`."""
    warnings: list[str]


class OutlinedColumn(Answer):
    """A column's title, and the first cells below it."""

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
    """The tables in some files, and the choices for an import's `columns` and `units`."""

    tables: list[OutlinedTable]
    roles: list[Role]
