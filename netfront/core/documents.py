"""What all input documents share: strict fields, and errors that name the cause."""

import codecs
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

import pydantic_core
from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError
from pydantic_core import ErrorDetails

LARGEST = 1e15
"""The largest number that a document may hold, so that every sum and product of such numbers is finite."""
SMALLEST = 1e-9
"""The smallest number that counts as positive, so that dividing by it gives a finite result."""

_MOST_ERRORS_SHOWN = 5
_MOST_QUOTED_CHARACTERS = 60
"""The length to which a user's value or field name is cut in a message."""
_WITHOUT_NUL = r"^[^\x00]*$"
"""The pattern that ids and names must match, because PostgreSQL cannot store the NUL character in text."""

Id = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=_WITHOUT_NUL)]
Name = Annotated[str, StringConstraints(max_length=500, pattern=_WITHOUT_NUL)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Amount = Annotated[Number, Field(ge=0, le=LARGEST)]
Positive = Annotated[Number, Field(ge=SMALLEST, le=LARGEST)]
Whole = Annotated[int, Field(strict=True, ge=0, le=int(LARGEST))]


class InputError(ValueError):
    """The input cannot be used. The message names the field, the offending id and the remedy.

    Args:
        message: the cause, as for any `ValueError`.

    Example:
        >>> try:
        ...     netfront.Search.parse({"max_second": 5})
        ... except netfront.InputError as error:
        ...     print(error)
        max_second: unknown field; remove it or correct its spelling
    """


class Document(BaseModel):
    """Input that is checked when it is made, refuses unknown fields, and never changes."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, use_attribute_docstrings=True
    )

    @classmethod
    def parse(cls, data: Self | Mapping[str, Any] | bytes, where: str = "") -> Self:
        """Check a mapping or JSON text, and return it as a document. Raises InputError.

        If the data is part of a larger document, `where` names its field there, and messages start with that.
        """
        loaded = read_json(data) if isinstance(data, bytes) else data
        try:
            return cls.model_validate(loaded)
        except ValidationError as error:
            raise InputError(explain(error.errors(include_url=False), loaded, where)) from None

    def to_json(self) -> bytes:
        """Return the document as JSON, with only the fields that were given."""
        return self.model_dump_json(exclude_unset=True).encode()


def read_json(raw: bytes) -> Any:
    """Parse JSON in UTF-8, with or without a byte-order mark, or in UTF-16 as Windows tools save it."""
    try:
        if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raw = raw.decode("utf-16").encode()
        return pydantic_core.from_json(raw.removeprefix(codecs.BOM_UTF8))
    except ValueError as error:
        raise InputError(f"not valid JSON in UTF-8: {error}") from None


def explain(errors: list[ErrorDetails], data: Any, where: str = "") -> str:
    """Return Pydantic's errors as one line, which gives each error's place in `data` and its reason."""
    messages = []
    for error in errors[:_MOST_ERRORS_SHOWN]:
        parts = [_path_to_error(error, data, where), _reason_for_error(error)]
        messages.append(": ".join(part for part in parts if part))
    if len(errors) > _MOST_ERRORS_SHOWN:
        messages.append(f"and {len(errors) - _MOST_ERRORS_SHOWN} more")
    return "; ".join(messages)


def _path_to_error(error: ErrorDetails, data: Any, path: str) -> str:
    """Extend `path` to the faulty field, with the ids on the way, as in "links[3] (id 'ab').capacity"."""
    for step in error["loc"]:
        if isinstance(step, int) and isinstance(data, list | tuple):
            data = data[step]
            path += f"[{step}]"
            if isinstance(data, Mapping) and isinstance(data.get("id"), str | int):
                path += f" (id {brief(data['id'])})"
        elif isinstance(data, Mapping) and step not in data and data.get("type") == step:
            continue  # Pydantic lists the tag of a union as if it were a field.
        else:
            data = data.get(step) if isinstance(data, Mapping) else None
            path += f".{str(step)[:_MOST_QUOTED_CHARACTERS]}"
    return path.removeprefix(".")


def _reason_for_error(error: ErrorDetails) -> str:
    """Return what is wrong with a field, in our own words where Pydantic's would not help the user."""
    match error["type"]:
        case "extra_forbidden":
            return "unknown field; remove it or correct its spelling"
        case "missing":
            return "this field is required"
        case "value_error":
            return str(error["ctx"]["error"])
        case "string_pattern_mismatch" if error["ctx"]["pattern"] == _WITHOUT_NUL:
            return "remove the NUL character"
        case "greater_than_equal" if error["ctx"]["ge"] == SMALLEST:
            return f"should be greater than 0 (at least 1e-9), not {error['input']}"
    reason = error["msg"].removeprefix("Input ")
    if isinstance(error["input"], dict | list):
        return reason
    return f"{reason}, not {brief(error['input'])}"


def brief(value: object) -> str:
    """Return a user's value, quoted and cut short for use in a message."""
    quoted = repr(value)
    if len(quoted) <= _MOST_QUOTED_CHARACTERS:
        return quoted
    ellipsis = "..."
    return quoted[: _MOST_QUOTED_CHARACTERS - len(ellipsis)] + ellipsis


def examples_of(names: Iterable[object], shown: int = 3) -> str:
    """Return the first few names for use in a message, as in "'a', 'b', 'c' and 4 more"."""
    listed = list(names)
    more = f" and {len(listed) - shown} more" if len(listed) > shown else ""
    return ", ".join(map(brief, listed[:shown])) + more


def require_unique(field: str, names: Iterable[object]) -> None:
    """Raise InputError if a name appears more than once in a field."""
    listed = list(names)
    if len(set(listed)) < len(listed):
        repeated = [name for name, count in Counter(listed).items() if count > 1]
        raise InputError(f"{field}: {examples_of(repeated)} appears more than once; each must be unique")


def look_up(index: Mapping[str, int], name: str, field: str, kind: str) -> int:
    """Return the number that `index` gives an id. Raises InputError, naming `field`, for an unknown id."""
    if name not in index:
        raise InputError(f"{field}: unknown {kind} {brief(name)}; use an id from the list of {kind}s")
    return index[name]
