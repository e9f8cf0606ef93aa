"""Writing stored networks, traffic, fronts and plans in the format that a client asks for."""

from functools import lru_cache
from itertools import chain
from typing import Any

import pydantic_core
from sqlalchemy import RowMapping

from app.settings import Settings
from app.store.database import connect
from app.store.jobs import get_job, load_job
from app.store.networks import network_json, traffic_json
from app.store.solutions import get_solution, whole_front
from netfront import Network
from netfront.formats.exports.geojson import geojson
from netfront.formats.exports.graphs import write_graphml
from netfront.formats.exports.spreadsheet import write_csv
from netfront.job import Job
from netfront.model.base import Model, Plan, required_network
from netfront.problems.registry import build_model

_CACHED_MODELS = 2
"""How many models a process keeps. Planners browse one front or compare two, and a model can be large."""


@lru_cache(maxsize=_CACHED_MODELS)
def model_of(store_url: str, job_id: str) -> Model[Any]:
    """Return the model of a stored job, which decodes and evaluates its plans."""
    with connect(store_url).connect() as db:
        job = Job.parse(load_job(db, job_id))
    return build_model(job.network, job.problem)


def load_solution(settings: Settings, job_id: str, index: int) -> tuple[RowMapping, Plan]:
    """Return a stored solution's summary (`index`, `values` and `violations`) and its plan."""
    with connect(settings.store_url).connect() as db:
        return get_solution(db, job_id, index)


def export_network(settings: Settings, network_id: str, format: str) -> bytes:
    with connect(settings.store_url).connect() as db:
        stored = network_json(db, network_id)
    return write_graphml(Network.parse(stored)) if format == "graphml" else stored


def export_traffic(settings: Settings, traffic_id: str) -> bytes:
    with connect(settings.store_url).connect() as db:
        stored = traffic_json(db, traffic_id)
    # The id is spliced into the JSON, since parsing half a million demands to add it would take seconds.
    return b'{"id":%b,%b' % (pydantic_core.to_json(traffic_id), stored.removeprefix(b"{"))


def export_front(settings: Settings, job_id: str) -> bytes:
    """Return the values of a job's front as CSV, with a row for each solution."""
    with connect(settings.store_url).connect() as db:
        objectives = get_job(db, job_id)["objectives"]
        front = whole_front(db, job_id)
    rows = (
        {
            **row["values"],
            "index": row["index"],
            "feasible": not row["violations"],
            "violations": "; ".join(row["violations"]),
        }
        for row in front
    )
    return write_csv(["index", *objectives, "feasible", "violations"], rows)


def export_solution(settings: Settings, job_id: str, index: int, format: str) -> bytes:
    """Write one stored plan in a `format`.

    `json` is the whole solution, and `plan` leaves out its details. `network` is the job's network with the
    plan carried out. `csv` is a table, and `geojson` a map.
    """
    summary, plan = load_solution(settings, job_id, index)
    model = model_of(settings.store_url, job_id)
    if format == "csv":
        return _plan_as_csv(model, plan)
    if format == "network":
        planned_network = model.applied(plan, required_network(model.network, model.problem))
        return planned_network.model_dump_json(exclude_none=True).encode()
    if format == "geojson":
        return pydantic_core.to_json(geojson(model.network, model.lines(plan)))
    solution = {
        **summary,
        "problem_type": model.problem.type,
        "feasible": not summary["violations"],
        "plan": model.decode(plan),
    }
    if format != "plan":
        solution["details"] = model.details(plan)
    return pydantic_core.to_json(solution, inf_nan_mode="null")


def _plan_as_csv(model: Model[Any], plan: Plan) -> bytes:
    rows = model.rows(plan)
    if model.columns:
        return write_csv(model.columns, rows)
    first_row = next(rows)
    return write_csv(first_row.keys(), chain([first_row], rows))
