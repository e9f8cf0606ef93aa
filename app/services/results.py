"""What is stored, written in the format that a client asks for."""

from functools import lru_cache
from itertools import chain
from typing import Any

import pydantic_core

from app.settings import Settings
from app.store.database import connect
from app.store.jobs import get_job, load_job
from app.store.networks import network_json, require_traffic, traffic_json
from app.store.solutions import get_solution, whole_front
from netfront import Network
from netfront.configuration.options import ConfigurationOptions
from netfront.configuration.writing import router_texts, zipped
from netfront.estimation.schema import caveat_of
from netfront.formats.exports.geojson import geojson
from netfront.formats.exports.graphs import write_graphml
from netfront.formats.exports.spreadsheet import write_csv
from netfront.job import Job
from netfront.model.base import Model, required_network
from netfront.problems.registry import build_model


@lru_cache(maxsize=2)  # planners look through one front, or compare two; a model can be large
def model_of(store_url: str, job_id: str) -> Model[Any]:
    with connect(store_url).connect() as db:
        job = Job.parse(load_job(db, job_id))
    return build_model(job.network, job.problem)


def export_network(settings: Settings, network_id: str, format: str) -> bytes:
    with connect(settings.store_url).connect() as db:
        stored = network_json(db, network_id)
    return write_graphml(Network.parse(stored)) if format == "graphml" else stored


def export_traffic(settings: Settings, traffic_id: str) -> bytes:
    with connect(settings.store_url).connect() as db:
        stored = traffic_json(db, traffic_id)
    # Spliced in, because parsing half a million demands only to add one field would take seconds.
    return b'{"id":%b,%b' % (pydantic_core.to_json(traffic_id), stored.removeprefix(b"{"))


def export_front(settings: Settings, job_id: str) -> bytes:
    with connect(settings.store_url).connect() as db:
        objectives, front = get_job(db, job_id)["objectives"], whole_front(db, job_id)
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
    with connect(settings.store_url).connect() as db:
        summary, plan = get_solution(db, job_id, index)
    model = model_of(settings.store_url, job_id)
    if format == "csv":
        rows = model.rows(plan)
        if model.columns:
            return write_csv(model.columns, rows)
        first = next(rows)
        return write_csv(first, chain([first], rows))
    if format == "network":
        applied = model.applied(plan, required_network(model.network, model.problem))
        return applied.model_dump_json(exclude_none=True).encode()
    if format == "geojson":
        return pydantic_core.to_json(geojson(model.network, model.lines(plan)))
    decoded = {
        "problem_type": model.problem.type,
        "feasible": not summary["violations"],
        "plan": model.decode(plan),
    }
    details = {} if format == "plan" else {"details": model.details(plan)}
    return pydantic_core.to_json({**summary, **decoded, **details}, inf_nan_mode="null")


def export_configuration(
    settings: Settings, job_id: str, index: int, options: ConfigurationOptions, format: str
) -> bytes:
    with connect(settings.store_url).connect() as db:
        _, plan = get_solution(db, job_id, index)
        traffic_id = get_job(db, job_id)["traffic_id"]
        method = traffic_id and require_traffic(db, traffic_id)["estimated_by"]
    model = model_of(settings.store_url, job_id)
    texts = router_texts(model, plan, options, is_traffic_estimated=bool(method))
    if format == "zip":
        return zipped(texts)
    assumptions = list(required_network(model.network, model.problem).assumptions().values())
    if method:
        assumptions.append(caveat_of(method))
    return pydantic_core.to_json({"items": texts, "assumptions": assumptions})
