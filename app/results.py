"""Spelling out stored plans, which takes the model of their job."""

from functools import lru_cache
from typing import Any

import pydantic_core

from app.settings import Settings
from app.store.database import connect
from app.store.jobs import load_job
from app.store.solutions import get_solution
from netfront.job import Job
from netfront.problems.base import Model
from netfront.problems.registry import build_model


@lru_cache(maxsize=2)  # planners look through one front, or compare two; a model can be large
def model_of(store_url: str, job_id: str) -> Model[Any]:
    with connect(store_url).connect() as db:
        job = Job.parse(load_job(db, job_id))
    return build_model(job.network, job.problem)


def spell_solution(settings: Settings, job_id: str, index: int) -> bytes:
    with connect(settings.store_url).connect() as db:
        summary, plan = get_solution(db, job_id, index)
    model = model_of(settings.store_url, job_id)
    spelled = {
        "feasible": not summary["violations"],
        "plan": model.spell(plan),
        "details": model.details(plan),
    }
    return pydantic_core.to_json({**summary, **spelled}, inf_nan_mode="null")
