"""Reading uploaded files, and storing what they hold."""

import json
from functools import partial
from pathlib import PurePath
from typing import Any

from pydantic_core import to_json

from app.services.intake import keep_traffic, stored_network, storing
from app.services.limits import check_counts
from app.settings import Settings
from app.store import networks
from app.store.database import connect, new_id
from netfront.core.collecting import without_collecting
from netfront.core.documents import InputError
from netfront.core.traffic import Traffic, TrafficSource
from netfront.formats.draft.options import ImportOptions
from netfront.formats.pipeline.outline import outline_of
from netfront.formats.pipeline.preview import preview_of
from netfront.formats.pipeline.reading import File, Imported, import_network, import_problem, import_traffic
from netfront.job import Job
from netfront.problems.registry import problem_named


@without_collecting()
def store_network_files(settings: Settings, files: list[File], options: ImportOptions) -> dict[str, Any]:
    imported = import_network(files, options, partial(check_counts, settings))
    network, demands = imported.network, imported.demands
    named = network if network.name else network.model_copy(update={"name": PurePath(files[0][0]).stem[:500]})
    job, remarks = _own_job(imported)
    network_id = new_id()
    traffic = networks.traffic_row(network_id, Traffic(demands=demands)) if demands else None
    if traffic and job["problem"] and "traffic_id" in job["problem"]:
        job["problem"]["traffic_id"] = traffic["id"]
    offers = [offer.model_dump(exclude_unset=True) for offer in imported.offers]
    attachments = {"offers": offers, "loads": imported.loads, **job}
    row = networks.network_row(named, imported.warnings + remarks, attachments=attachments) | {
        "id": network_id
    }
    with storing(connect(settings.store_url)) as db:
        summary = networks.add_network(db, row)
        if traffic:
            networks.add_traffic(db, traffic)
    return {**summary, "traffic_id": traffic and traffic["id"], "demand_count": len(demands), **attachments}


def _own_job(imported: Imported) -> tuple[dict[str, Any], list[str]]:
    """The `problem` and `search` that the files state, if a job could have them; and warnings."""
    none = {"problem": None, "search": None}
    if not (problem := imported._own_problem):
        return none, []
    job = {"problem": dict(problem), "search": imported.job["search"]}
    try:
        if imported.demands and issubclass(problem_named(str(problem.get("type"))).schema, TrafficSource):
            job["problem"]["traffic_id"] = "to come"
        Job.parse(job)
    except InputError as error:
        return none, [f"the file's job was left out, and only its network read: {error}"]
    return job, []


@without_collecting()
def store_traffic_files(
    settings: Settings, network_id: str, files: list[File], options: ImportOptions
) -> dict[str, Any]:
    imported = import_traffic(
        files, stored_network(settings, network_id), options, partial(check_counts, settings)
    )
    row = networks.traffic_row(network_id, Traffic(demands=imported.demands), imported.warnings)
    return keep_traffic(settings, row)


def preview_files(
    settings: Settings, network_id: str | None, files: list[File], options: ImportOptions
) -> bytes:
    """Of a network or, given a stored one, of traffic for it."""
    gate = partial(check_counts, settings)
    if network_id:
        return to_json(preview_of(import_traffic(files, stored_network(settings, network_id), options, gate)))
    return to_json(preview_of(import_network(files, options, gate)))


def read_problem_files(_settings: Settings, problem_type: str, files: list[File]) -> bytes:
    fields, warnings = import_problem(problem_named(problem_type).model.from_tables, files)
    return json.dumps({"problem": {"type": problem_type} | fields, "warnings": warnings}).encode()


def outline_files(_settings: Settings, files: list[File]) -> bytes:
    return to_json(outline_of(files))
