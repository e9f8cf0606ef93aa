"""A module's version, as far as its kernels go: a digest of its source and all that it imports."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numba

_SOURCE_ROOT = Path(__file__).parents[2]
_PACKAGE = "netfront"
_FIELDS_WITH_STATEMENTS = "body", "orelse", "handlers", "finalbody", "cases"
DIGEST_LENGTH = 16
"""The number of hexadecimal digits of a digest that go into the name of a folder or a file."""


@cache
def version_of(source: Path) -> str:
    """Return a digest of a source file, of all that it imports from Netfront, and of Numba's set-up.

    Numba itself notices a change only in a kernel's own file, and would miss one in a kernel that it calls.
    """
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in sorted(_with_all_imports(source)):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:DIGEST_LENGTH]


def is_installed(module: str) -> bool:
    """Whether this installation has a source file for a dotted module name."""
    module_path = _SOURCE_ROOT.joinpath(*module.split("."))
    return any(file.is_file() for file in _possible_files(module_path))


def _with_all_imports(source: Path) -> set[Path]:
    """Return a source file and every file that it imports, directly or through other files."""
    found = set()
    unread = [source]
    while unread:
        path = unread.pop()
        if path not in found:
            found.add(path)
            unread += _imported_files(path)
    return found


def _possible_files(module: Path) -> tuple[Path, Path]:
    """Return the file that a module has if it is a package, and the file that it has otherwise."""
    return module / "__init__.py", module.with_name(f"{module.name}.py")


@cache
def _imported_files(source: Path) -> list[Path]:
    """Return the files that a source file imports directly, in any spelling and from any block."""
    # A module is a path without a suffix. Some lead to no file, since an imported name may be an attribute.
    modules: list[Path] = []
    for node in _statements_in(ast.parse(source.read_bytes())):
        if isinstance(node, ast.Import):
            modules += _modules_of_import(node)
        elif isinstance(node, ast.ImportFrom):
            modules += _modules_of_from_import(node, source)
    return [file for module in modules for file in _possible_files(module) if file.is_file()]


def _statements_in(block: ast.AST) -> Iterator[ast.AST]:
    """Yield a block and every statement inside it, at any depth.

    `ast.walk` would also visit each expression, which costs every worker a second as it starts.
    """
    yield block
    for field in _FIELDS_WITH_STATEMENTS:
        for statement in getattr(block, field, ()):
            yield from _statements_in(statement)


def _modules_of_import(statement: ast.Import) -> Iterator[Path]:
    """Yield Netfront's modules to which a statement such as `import a.b` gives access."""
    for alias in statement.names:
        parts = alias.name.split(".")
        if parts[0] != _PACKAGE:
            continue
        yield _SOURCE_ROOT.joinpath(*parts)
        if not alias.asname:
            # Without `as`, the statement binds `a`, and so gives access to every package on the way too.
            for length in range(1, len(parts)):
                yield _SOURCE_ROOT.joinpath(*parts[:length])


def _modules_of_from_import(statement: ast.ImportFrom, source: Path) -> Iterator[Path]:
    """Yield Netfront's modules that a statement such as `from a import b` may name: `a` and `a.b`."""
    parts = statement.module.split(".") if statement.module else []
    is_relative = statement.level > 0
    if not is_relative and parts[0] != _PACKAGE:
        return
    base = source.parents[statement.level - 1] if is_relative else _SOURCE_ROOT
    module = base.joinpath(*parts)
    yield module
    for alias in statement.names:
        yield module / alias.name
