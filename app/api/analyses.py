"""A queue for simulations, failure analyses and rollouts. They can be slow, so one runs at a time."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any

from app.api.helpers import Helpers, Result
from app.services.decisions import analyse_failures, order_changes
from app.services.limits import BusyError

_CACHED_ANALYSES = 32
"""How many analyses of plans are kept, so that neither a further page nor a download runs one again."""
_MOST_QUEUED = 8
"""The most analyses that may be waiting or running. Any further one is refused."""


class AnalysisQueue:
    """Runs analyses one at a time in the helper processes, and keeps the latest ones of stored plans."""

    def __init__(self, helpers: Helpers) -> None:
        self._helpers = helpers
        self._lock = asyncio.Lock()
        self._queued_count = 0
        self._cache: dict[tuple[Callable[..., Any], str, int], Any] = {}

    async def run_in_turn(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call `function(settings, *arguments)` in a helper, once all earlier analyses have finished."""
        async with self._turn():
            return await self._helpers.run(function, *arguments)

    async def failures(self, job_id: str, index: int) -> list[dict[str, Any]]:
        """Return the effect of each failure on a stored plan, worst first."""
        return await self._cached(analyse_failures, job_id, index)

    async def rollout(self, job_id: str, index: int) -> bytes:
        """Return, as JSON, the order in which to load the changes of a stored plan."""
        return await self._cached(order_changes, job_id, index)

    async def _cached(self, analyse: Callable[..., Result], job_id: str, index: int) -> Result:
        key = analyse, job_id, index
        if key in self._cache:
            return self._cache[key]
        async with self._turn():
            # A request ahead of this one in the queue may have analysed the same plan.
            if key not in self._cache:
                self._cache[key] = await self._helpers.run(analyse, job_id, index)
            if len(self._cache) > _CACHED_ANALYSES:
                oldest_key = next(iter(self._cache))
                del self._cache[oldest_key]
            return self._cache[key]

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        """Wait until no other analysis is running. Raises BusyError if the queue is full."""
        if self._queued_count >= _MOST_QUEUED:
            raise BusyError("other simulations and failure analyses are waiting; try again later")
        self._queued_count += 1
        try:
            async with self._lock:
                yield
        finally:
            self._queued_count -= 1
