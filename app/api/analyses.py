"""Failure analyses take long on large networks. They run one at a time, and the latest are remembered."""

import asyncio
from typing import Any

from app.api.helpers import Helpers
from app.services.decisions import analyse_failures
from app.services.limits import BusyError

_REMEMBERED, _MOST_WAITING = 32, 8


class Analyses:
    """The queue of failure analyses, and the latest results."""

    def __init__(self, helpers: Helpers) -> None:
        self._helpers = helpers
        self._turn = asyncio.Lock()
        self._waiting = 0
        self._known: dict[tuple[str, int], list[dict[str, Any]]] = {}

    async def failures(self, job_id: str, index: int) -> list[dict[str, Any]]:
        key = job_id, index
        if key in self._known:
            return self._known[key]
        if self._waiting >= _MOST_WAITING:
            raise BusyError("other failure analyses are waiting; try again later")
        self._waiting += 1
        try:
            async with self._turn:
                if key not in self._known:
                    self._known[key] = await self._helpers.run(analyse_failures, *key)
                if len(self._known) > _REMEMBERED:
                    del self._known[next(iter(self._known))]
                return self._known[key]
        finally:
            self._waiting -= 1
