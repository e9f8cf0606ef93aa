"""The forms in which a network's ids are written, so that each is harmless and no two read alike."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import Any

from netfront.model.base import Model, required_network

_UNSAFE_CHARACTER = re.compile(r"[^A-Za-z0-9_.-]|^[.-]|(?<=\.)\.")
"""This matches a character outside a plain set, a leading dot or dash, and a dot that follows another."""
_LONGEST_SANITISED_NAME = 64


@dataclass(frozen=True)
class SafeName:
    """What stands for one id in a configuration."""

    id: str
    label: str
    """The form for comments and placeholders."""
    stem: str
    """The form for the names of files."""

    @property
    def is_altered(self) -> bool:
        return self.stem != self.id

    @property
    def is_obscure(self) -> bool:
        """Whether a reader cannot tell the id from this name, since it is numbered or has no letter left."""
        is_numbered = self.stem != file_stem(self.id)
        has_letter = any(character.isalpha() for character in self.stem)
        return is_numbered or (self.is_altered and not has_letter)


SafeNames = dict[str, SafeName]
"""The safe name of each id."""


def router_names(model: Model[Any]) -> SafeNames:
    network = required_network(model.network, model.problem)
    return _safe_names(tuple(node.id for node in network.nodes))


def link_names(model: Model[Any]) -> SafeNames:
    network = required_network(model.network, model.problem)
    return _safe_names(tuple(link.id for link in network.links))


def sanitised(name: str) -> str:
    """Return a form of a name that is safe in a comment and in a placeholder. Two may read alike."""
    return _UNSAFE_CHARACTER.sub("_", name)[:_LONGEST_SANITISED_NAME]


def file_stem(name: str) -> str:
    """Some file systems drop a dot at the end of a name."""
    return sanitised(name).rstrip(".")


def quoted(name: str) -> str:
    """Return a name in full and on one line, for a person to read. A plain one needs no quotes."""
    return name if sanitised(name) == name else repr(name)


@lru_cache(maxsize=4)
def _safe_names(ids: tuple[str, ...]) -> SafeNames:
    """Number the ids that would read alike. The answer is kept, since every step of a plan asks again."""
    # Stems must differ by more than their case, which some file systems ignore.
    alike = defaultdict(list)
    for each in sorted(ids):
        alike[file_stem(each).lower()].append(each)

    names = {}
    for key, group in alike.items():
        keeper = _keeper_of(group)
        free_numbers = (number for number in count(1) if f"{key}-{number}" not in alike)
        for each in group:
            label = sanitised(each)
            stem = file_stem(each)
            if each != keeper:
                stem += f"-{next(free_numbers)}"
                label = each if label == each else stem
            names[each] = SafeName(each, label, stem)
    return names


def _keeper_of(group: list[str]) -> str | None:
    """Among ids that read alike, the one that needs no number: the only one, or the first that is safe."""
    if len(group) == 1:
        return group[0]
    return next((each for each in group if file_stem(each) == each), None)
