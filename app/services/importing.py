"""Reading uploaded files, and storing what they hold."""

import json
from functools import partial
from pathlib import PurePath
from typing import Any

from pydantic_core import to_json

from app.services.intake import store_traffic_row
from app.services.limits import check_counts
from app.services.references import load_network
from app.settings import Settings
from app.store import networks
from app.store.database import connect, new_id
from netfront import Network
from netfront.core.collecting import without_collecting
from netfront.core.documents import InputError
from netfront.core.traffic import Traffic, TrafficSource
from netfront.formats.draft.options import ImportOptions
from netfront.formats.pipeline.outline import outline_of
from netfront.formats.pipeline.preview import preview_of
from netfront.formats.pipeline.reading import File, Imported, import_network, import_problem, import_traffic
from netfront.job import Job
from netfront.problems.registry import problem_named

_LONGEST_NAME = 500
"""The most characters that a network's name may have."""


@without_collecting()
def store_network_files(settings: Settings, files: list[File], options: ImportOptions) -> dict[str, Any]:
    """Store the network, the traffic and the attachments that some files hold, and return a summary."""
    imported = import_network(files, options, partial(check_counts, settings))
    network = _named_after_file(imported.network, files[0])
    job, job_warnings = _job_in_files(imported)
    network_id = new_id()

    traffic_row = None
    traffic_id = None
    if imported.demands:
        traffic_row = networks.traffic_row(network_id, Traffic(demands=imported.demands))
        traffic_id = traffic_row["id"]
        if job["problem"] and "traffic_id" in job["problem"]:
            job["problem"]["traffic_id"] = traffic_id

    offers = [offer.model_dump(exclude_unset=True) for offer in imported.offers]
    attachments = {"offers": offers, "loads": imported.loads, **job}
    network_row = networks.network_row(network, imported.warnings + job_warnings, attachments=attachments)
    network_row["id"] = network_id
    with networks.network_transaction(connect(settings.store_url)) as db:
        summary = networks.add_network(db, network_row)
        if traffic_row:
            networks.add_traffic(db, traffic_row)
    return {**summary, "traffic_id": traffic_id, "demand_count": len(imported.demands), **attachments}


def _named_after_file(network: Network, file: File) -> Network:
    """Give a network the name of its file, unless it has a name of its own."""
    if network.name:
        return network
    file_name, _ = file
    return network.model_copy(update={"name": PurePath(file_name).stem[:_LONGEST_NAME]})


def _job_in_files(imported: Imported) -> tuple[dict[str, Any], list[str]]:
    """Return the `problem` and `search` that the files state, and any warning about them.

    Both fields are None if the files state no job, or one that is not valid.
    """
    no_job = {"problem": None, "search": None}
    problem = imported._own_problem
    if not problem:
        return no_job, []
    job = {"problem": dict(problem), "search": imported.job["search"]}
    try:
        if imported.demands:
            definition = problem_named(str(problem.get("type")))
            if issubclass(definition.schema, TrafficSource):
                # The traffic has no id yet. This placeholder lets the job be checked without its demands.
                job["problem"]["traffic_id"] = "to come"
        Job.parse(job)
    except InputError as error:
        return no_job, [f"the file's job was left out, and only its network read: {error}"]
    return job, []


@without_collecting()
def store_traffic_files(
    settings: Settings, network_id: str, files: list[File], options: ImportOptions
) -> dict[str, Any]:
    """Store the traffic that some files hold for a stored network, and return its summary."""
    network = load_network(settings, network_id)
    imported = import_traffic(files, network, options, partial(check_counts, settings))
    row = networks.traffic_row(network_id, Traffic(demands=imported.demands), imported.warnings)
    return store_traffic_row(settings, row)


def preview_files(
    settings: Settings, network_id: str | None, files: list[File], options: ImportOptions
) -> bytes:
    """Return, as JSON, how files would be read: as a network or, given a `network_id`, as traffic for it."""
    check_size = partial(check_counts, settings)
    if network_id:
        imported = import_traffic(files, load_network(settings, network_id), options, check_size)
    else:
        imported = import_network(files, options, check_size)
    return to_json(preview_of(imported))


def read_problem_files(_settings: Settings, problem_type: str, files: list[File]) -> bytes:
    """Read a problem whose input is a table of its own, and return it with any warnings as JSON."""
    fields, warnings = import_problem(problem_named(problem_type).model.from_tables, files)
    return json.dumps({"problem": {"type": problem_type} | fields, "warnings": warnings}).encode()


def outline_files(_settings: Settings, files: list[File]) -> bytes:
    """Return, as JSON, the column titles and first cells of each table in some files."""
    return to_json(outline_of(files))
