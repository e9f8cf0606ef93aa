"""Where compiled kernels are kept between runs.

Numba notices a change in a kernel's own file only. Each module therefore gets a folder named after
its source and every Netfront source that it imports.
"""

import ast
import hashlib
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

_SOURCE_ROOT = Path(__file__).parents[2]
_PACKAGE = "netfront"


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
    """Named after a source, all that it imports, and the compiler's settings."""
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
    """The files that a source imports, in any spelling and from any block."""
    return [
        file
        for module in _modules_named(source)
        for file in (module / "__init__.py", module.with_name(f"{module.name}.py"))
        if file.is_file()
    ]


def _modules_named(source: Path) -> Iterator[Path]:
    """Each without its suffix. Some name no file: what follows `import` may be a module or an attribute."""
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.Import):
            for alias in node.names:
                parts = alias.name.split(".")
                # `import a.b` binds `a`, and so gives access to all that `a` holds.
                first = len(parts) if alias.asname else 1
                if parts[0] == _PACKAGE:
                    yield from (_SOURCE_ROOT.joinpath(*parts[:end]) for end in range(first, len(parts) + 1))
        elif isinstance(node, ast.ImportFrom):
            parts = node.module.split(".") if node.module else []
            if node.level or parts[0] == _PACKAGE:
                module = (source.parents[node.level - 1] if node.level else _SOURCE_ROOT).joinpath(*parts)
                yield module
                yield from (module / alias.name for alias in node.names)
