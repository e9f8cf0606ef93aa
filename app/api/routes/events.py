"""A job's progress as server-sent events. The stream polls the database, so the worker may be anywhere."""

import asyncio
import itertools
from collections.abc import AsyncIterator
from typing import Any, NamedTuple

import pydantic_core
from fastapi import APIRouter
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from sqlalchemy import Engine

from app.api.context import CurrentService, SafeString
from app.api.openapi import TEXT_CONTENT
from app.api.views.jobs import JobView
from app.store.database import DATABASE_DOWN, NotFoundError
from app.store.jobs import get_job
from app.store.solutions import get_preview, whole_front

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

_POLL_SECONDS = 0.25
"""The time between two reads of the job's row."""
_POLLS_PER_KEEP_ALIVE = 40
"""How many polls pass between two comment lines, which keep a proxy from closing an idle stream."""


class _Event(NamedTuple):
    """A server-sent event, which is sent only when its `state` has changed."""

    name: str
    state: Any
    data: Any

    def encode(self) -> bytes:
        return b"event: %b\ndata: %b\n\n" % (self.name.encode(), pydantic_core.to_json(self.data))


def _read_job_and_front(engine: Engine, job_id: str) -> tuple[JobView, list[Any]]:
    """Return a job, and the objective values of its final front or else of its front so far."""
    with engine.connect() as db:
        job = JobView.model_validate(get_job(db, job_id))
        if job.status.is_final:
            return job, [row["values"] for row in whole_front(db, job_id)]
        return job, [dict(zip(job.objectives, point, strict=True)) for point in get_preview(db, job_id)]


def _current_events(job: JobView, front: list[Any]) -> list[_Event]:
    """Return the events that describe a job. A final status comes last, since clients stop reading there."""
    progress = {"phase": job.phase, "progress": job.progress, "evaluations": job.evaluations}
    status_event = _Event("status", state=(job.status, job.attempts), data=job)
    progress_event = _Event("progress", state=progress, data=progress)
    front_event = _Event("front", state=front, data={"values": front})
    if job.status.is_final:
        return [progress_event, front_event, status_event]
    return [status_event, progress_event, front_event]


async def _stream_events(engine: Engine, job: JobView, front: list[Any]) -> AsyncIterator[bytes]:
    """Yield an event for each change in a job, until the job ends or is deleted."""
    sent_states: dict[str, Any] = {"front": []}  # An empty front is not worth a first event.
    for poll in itertools.count(1):
        for event in _current_events(job, front):
            if sent_states.get(event.name) != event.state:
                sent_states[event.name] = event.state
                yield event.encode()
        if job.status.is_final:
            return
        if poll % _POLLS_PER_KEEP_ALIVE == 0:
            yield b": still here\n\n"
        await asyncio.sleep(_POLL_SECONDS)
        try:
            job, front = await run_in_threadpool(_read_job_and_front, engine, job.id)
        except NotFoundError:
            return
        except DATABASE_DOWN:
            continue


@router.get(
    "/{job_id}/events",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": TEXT_CONTENT}}},
)
def follow_job(job_id: SafeString, service: CurrentService) -> StreamingResponse:
    """Stream server-sent events until the job ends: `status`, `progress`, and `front` (the values so far)."""
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    # The first read comes before the stream starts, so that an unknown job still gets a 404.
    job, front = _read_job_and_front(service.engine, job_id)
    events = _stream_events(service.engine, job, front)
    return StreamingResponse(events, 200, headers, "text/event-stream")
