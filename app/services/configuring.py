"""Writing a stored plan as configuration for routers, whole or step by step."""

from dataclasses import dataclass
from typing import Any

import pydantic_core

from app.services.results import model_of
from app.settings import Settings
from app.store.database import connect
from app.store.jobs import get_job
from app.store.networks import require_traffic
from app.store.solutions import get_solution
from netfront.configuration.archive import zipped
from netfront.configuration.options import ConfigurationOptions
from netfront.configuration.steps import has_several_steps, step_files, unordered_files
from netfront.configuration.writing import RouterText, router_texts
from netfront.core.documents import read_json
from netfront.estimation.schema import Method, caveat_of
from netfront.model.base import Model, Plan, required_network


@dataclass(frozen=True)
class _ConfiguredPlan:
    model: Model[Any]
    plan: Plan
    texts: list[RouterText]
    estimated_by: Method | None
    """The method by which the job's traffic was estimated, if it was."""


def _configured(
    settings: Settings, job_id: str, index: int, options: ConfigurationOptions
) -> _ConfiguredPlan:
    with connect(settings.store_url).connect() as db:
        _, plan = get_solution(db, job_id, index)
        traffic_id = get_job(db, job_id)["traffic_id"]
        estimated_by = require_traffic(db, traffic_id)["estimated_by"] if traffic_id else None
    model = model_of(settings.store_url, job_id)
    texts = router_texts(model, plan, options, is_traffic_estimated=bool(estimated_by))
    return _ConfiguredPlan(model, plan, texts, estimated_by)


def export_configuration(settings: Settings, job_id: str, index: int, options: ConfigurationOptions) -> bytes:
    """Return, as JSON, the configuration for each router that a stored plan changes."""
    configured = _configured(settings, job_id, index, options)
    network = required_network(configured.model.network, configured.model.problem)
    assumptions = list(network.assumptions().values())
    if configured.estimated_by:
        assumptions.append(caveat_of(configured.estimated_by))
    return pydantic_core.to_json({"items": configured.texts, "assumptions": assumptions})


def zip_single_step(
    settings: Settings, job_id: str, index: int, options: ConfigurationOptions
) -> bytes | None:
    """Return the zip file of a plan that needs no order, or None if it needs one.

    Either way, a plan that cannot be configured is refused here, before the slow work of ordering it.
    """
    configured = _configured(settings, job_id, index, options)
    if has_several_steps(configured.model, configured.plan):
        return None
    return zipped(configured.model, configured.texts)


def zip_steps(
    settings: Settings, job_id: str, index: int, options: ConfigurationOptions, rollout: bytes
) -> bytes:
    """Return the zip file of a plan with the steps of its `rollout`, which is JSON."""
    configured = _configured(settings, job_id, index, options)
    is_estimated = bool(configured.estimated_by)
    files = step_files(
        configured.model, configured.plan, read_json(rollout), options, is_traffic_estimated=is_estimated
    )
    return zipped(configured.model, configured.texts, files)


def zip_unordered(
    settings: Settings, job_id: str, index: int, options: ConfigurationOptions, reason: str
) -> bytes:
    """Return the zip file of a plan that could not be ordered, with the `reason` in place of its steps."""
    configured = _configured(settings, job_id, index, options)
    return zipped(configured.model, configured.texts, unordered_files(reason))
