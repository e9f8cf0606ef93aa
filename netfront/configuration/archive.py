"""A plan's configuration as a zip file, whose index says what each altered name stands for."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

from netfront.configuration.changes import placeholders_in
from netfront.configuration.names import SafeName, link_names, quoted, router_names
from netfront.configuration.steps import INDEX
from netfront.configuration.writing import RouterText, router_files
from netfront.model.base import Model

_FILE_ATTRIBUTES = 0o644 << 16
"""The Unix permissions rw-r--r--, which a zip entry holds in the upper half of its external attributes."""


def zipped(model: Model[Any], texts: list[RouterText], steps: Mapping[str, str] | None = None) -> bytes:
    """Return a zip file that holds each router's files, and then those of the `steps` by their paths."""
    files = {**router_files(model, texts), **(steps or {})}
    altered = _altered_names(model, texts)
    if altered and INDEX in files:
        files[INDEX] += f"\n{_legend(altered)}"
    # Programs count the files of a plan without steps, so it gets an index only if it cannot do without.
    elif any(name.is_obscure for name in altered.values()):
        files[INDEX] = _legend(altered)

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, content in files.items():
            _add_file(archive, path, content)
    return buffer.getvalue()


def _altered_names(model: Model[Any], texts: list[RouterText]) -> dict[str, SafeName]:
    """The names that differ from their ids, by the files or the placeholder in which each is used."""
    routers = router_names(model)
    router_of_label = {name.label: name for name in routers.values()}
    link_of_label = {name.label: name for name in link_names(model).values()}
    used = {}
    for text in texts:
        name = routers[text["node"]]
        used[f"{name.stem}.*.txt"] = name
    for text in texts:
        for placeholder in placeholders_in(text["apply"] + text["undo"]):
            owners = link_of_label if placeholder["kind"] == "interface" else router_of_label
            used[placeholder[0]] = owners[placeholder["label"]]
    return {use: name for use, name in used.items() if name.is_altered}


def _legend(altered: Mapping[str, SafeName]) -> str:
    entries = [f"  {use} is for {quoted(name.id)}\n" for use, name in altered.items()]
    return "".join(["Names in files and placeholders:\n", *entries])


def _add_file(archive: zipfile.ZipFile, path: str, content: str) -> None:
    # The entry keeps its default date, so that the same plan always gives the same zip file.
    entry = zipfile.ZipInfo(path)
    entry.external_attr = _FILE_ATTRIBUTES
    archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
