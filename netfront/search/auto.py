"""The default search: the problem's own best, or PAES for a problem that has none."""

from collections.abc import Iterator

from netfront.search import paes
from netfront.search.options import AutoOptions, PaesOptions
from netfront.search.run import Run


def search(run: Run, _options: AutoOptions) -> Iterator[None]:
    return run.space.auto(run) or paes.search(run, PaesOptions())
