"""The cache on disk that keeps compiled kernels between runs.

It has a folder for each version of a module, and in that a file for each kernel. Whatever goes wrong with
the cache, the kernel is simply compiled again. Numba's own cache raises instead, and trusts a damaged file.
"""

import hashlib
import logging
import os
import pickle
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from netfront.compiled.versions import DIGEST_LENGTH, is_installed, version_of

log = logging.getLogger(__name__)

_VERSIONS_KEPT = 3
"""The number of versions of one module that are kept, since several installations may share a cache."""
_UNUSED_SECONDS = 7 * 24 * 60 * 60
"""The time after which an unused version of a module is deleted, however few versions there are."""
_FOLDER_NAME = re.compile(rf"(?P<module>[\w.]+)-[0-9a-f]{{{DIGEST_LENGTH}}}")
_OWN_SUFFIXES = {".kernel", ".part", ".nbi", ".nbc"}
"""The only kinds of file that pruning may delete. Earlier releases left Numba's .nbi and .nbc files."""
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_root() -> Path:
    """Return the cache's directory: NETFRONT_CACHE_DIR, or else the user's usual place for caches."""
    return Path(os.environ.get("NETFRONT_CACHE_DIR") or platformdirs.user_cache_dir("netfront"))


class KernelCache(NullCache):
    """The cache of one kernel, with the methods that Numba calls. Its file is a checksum and a pickle."""

    has_complained = False
    """Whether this process has logged a fault of the cache. Only the first fault is logged."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__name__}-{function.__code__.co_firstlineno}"
        self._folder: Path | None = None
        """The folder for this version of the kernel's module. A kernel without a source file has none."""
        source = Path(function.__code__.co_filename)
        if source.is_file():
            self._folder = cache_root() / f"{function.__module__}-{version_of(source)}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled kernel from its file, or None if it has to be compiled."""
        if self._folder is None:
            return None
        context.refresh()
        try:
            payload = _read_checked(self._folder / self._file_name(signature, context.codegen()))
            result = CompileResult._rebuild(context, *pickle.loads(payload))
        except FileNotFoundError:
            return None
        except Exception as error:
            self._complain(error)
            return None
        with suppress(OSError):
            os.utime(self._folder)  # Pruning spares the folders that were used recently.
        return result

    def save_overload(self, signature: Any, result: Any) -> None:
        """Write a freshly compiled kernel to its file."""
        # Dynamic globals are addresses, which are valid in this process only.
        if self._folder is None or result.library.has_dynamic_globals:
            return
        payload = serialize.dumps(result._reduce())
        checksum = hashlib.sha256(payload).digest()
        try:
            _prune_other_folders(self._folder)  # This comes first, because a full disk needs the room.
            _write_atomically(self._folder / self._file_name(signature, result.codegen), checksum + payload)
        except OSError as error:
            self._complain(error)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        """Return a name that depends on the processor and the Python, since hosts may share a folder."""
        target = f"{signature} {codegen.magic_tuple()} {sys.implementation.cache_tag}"
        digest = hashlib.sha256(target.encode()).hexdigest()[:DIGEST_LENGTH]
        return f"{self._name}-{digest}.kernel"

    @classmethod
    def _complain(cls, error: Exception) -> None:
        if not cls.has_complained:
            cls.has_complained = True
            cause = getattr(error, "strerror", None) or error
            log.warning("the kernel cache in %s is of no use (%s); compiling instead", cache_root(), cause)


def _read_checked(file: Path) -> bytes:
    """Return what follows the checksum in a kernel's file. Raises ValueError if the two do not match."""
    content = file.read_bytes()
    checksum = content[:_CHECKSUM_BYTES]
    payload = content[_CHECKSUM_BYTES:]
    if hashlib.sha256(payload).digest() != checksum:
        raise ValueError("a file is damaged")
    return payload


def _write_atomically(file: Path, content: bytes) -> None:
    """Write a file elsewhere and then move it into place, so that no reader sees only a part of it."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(".part", dir=file.parent) as scratch:
        unfinished = Path(scratch, file.name)
        unfinished.write_bytes(content)
        unfinished.replace(file)


@cache
def _prune_other_folders(current: Path) -> None:
    """Delete the old versions of the current folder's module, and the folders of modules that are gone."""
    current_module = current.name.rpartition("-")[0]
    version_count = 1
    with suppress(OSError):  # Another process may be pruning at the same time.
        others = [folder for folder in current.parent.iterdir() if folder != current]
        latest_first = sorted(((folder.stat().st_mtime, folder) for folder in others), reverse=True)
        for used_at, folder in latest_first:
            name = _FOLDER_NAME.fullmatch(folder.name)
            if not name:
                continue
            is_unused = time.time() - used_at > _UNUSED_SECONDS
            if name["module"] == current_module:
                version_count += 1
                is_obsolete = is_unused or version_count > _VERSIONS_KEPT
            else:
                is_obsolete = is_unused and not is_installed(name["module"])
            if is_obsolete and _holds_only_cache_files(folder):
                shutil.rmtree(folder, ignore_errors=True)


def _holds_only_cache_files(folder: Path) -> bool:
    return all(path.is_dir() or path.suffix in _OWN_SUFFIXES for path in folder.rglob("*"))
