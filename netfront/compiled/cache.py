"""Where compiled kernels are kept between runs.

Numba notices a change in a kernel's own file only. Each module therefore gets a folder named after
its source and every Netfront source that it imports.
"""

import hashlib
import os
import re
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

_SOURCE_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (netfront[\w.]*) import", re.MULTILINE)


def enable_cache(dispatcher: Any) -> None:
    """Cache a kernel on disk, unless it has no source file or the folder cannot be written."""
    source = Path(dispatcher.py_func.__code__.co_filename)
    if not source.is_file():
        return
    # The setting is read once, here; the host program's own Numba code keeps its folder.
    hosts_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_folder(source))
    try:
        Path(numba.config.CACHE_DIR).mkdir(parents=True, exist_ok=True)
        dispatcher.enable_caching()
    except (OSError, RuntimeError):
        pass
    finally:
        numba.config.CACHE_DIR = hosts_folder


@cache
def _folder(source: Path) -> Path:
    sources, unread = set(), [source]
    while unread:
        if (path := unread.pop()) not in sources:
            sources.add(path)
            unread += _imported(path)
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in sorted(sources):
        digest.update(path.read_bytes())
    root = os.environ.get("NETFRONT_CACHE_DIR") or platformdirs.user_cache_dir("netfront")
    return Path(root, f"{source.stem}-{digest.hexdigest()[:16]}")


@cache
def _imported(source: Path) -> list[Path]:
    modules = [_SOURCE_ROOT.joinpath(*name.split(".")) for name in _IMPORT.findall(source.read_text("utf-8"))]
    return [path / "__init__.py" if path.is_dir() else path.with_suffix(".py") for path in modules]
