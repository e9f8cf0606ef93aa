"""Simulations and failure analyses take long on large networks, so they run one at a time."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any

from app.api.helpers import Helpers, Result
from app.services.decisions import analyse_failures
from app.services.limits import BusyError

_REMEMBERED, _MOST_WAITING = 32, 8


class Analyses:
    """Their queue, and the latest results of failure analyses."""

    def __init__(self, helpers: Helpers) -> None:
        self._helpers = helpers
        self._turn = asyncio.Lock()
        self._waiting = 0
        self._known: dict[tuple[str, int], list[dict[str, Any]]] = {}

    async def in_turn(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call it in a helper, once the analyses before it are done."""
        async with self._waited_turn():
            return await self._helpers.run(function, *arguments)

    async def failures(self, job_id: str, index: int) -> list[dict[str, Any]]:
        key = job_id, index
        if key in self._known:
            return self._known[key]
        async with self._waited_turn():
            if key not in self._known:
                self._known[key] = await self._helpers.run(analyse_failures, *key)
            if len(self._known) > _REMEMBERED:
                del self._known[next(iter(self._known))]
            return self._known[key]

    @asynccontextmanager
    async def _waited_turn(self) -> AsyncIterator[None]:
        if self._waiting >= _MOST_WAITING:
            raise BusyError("other simulations and failure analyses are waiting; try again later")
        self._waiting += 1
        try:
            async with self._turn:
                yield
        finally:
            self._waiting -= 1
