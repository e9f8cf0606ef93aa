"""What all input documents share: strict fields, and errors that name the cause."""

import codecs
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

import pydantic_core
from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError
from pydantic_core import ErrorDetails

LARGEST = 1e15  # keeps every sum and product finite
SMALLEST = 1e-9
_ERRORS_SHOWN = 5
_PRINTABLE = r"^[^\x00]*$"  # PostgreSQL cannot store NUL in text

Id = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=_PRINTABLE)]
Name = Annotated[str, StringConstraints(max_length=500, pattern=_PRINTABLE)]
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
        """Check a mapping or JSON text, found at the field `where`. Raises InputError."""
        loaded = read_json(data) if isinstance(data, bytes) else data
        try:
            return cls.model_validate(loaded)
        except ValidationError as error:
            raise InputError(explain(error.errors(include_url=False), loaded, where)) from None

    def to_json(self) -> bytes:
        return self.model_dump_json(exclude_unset=True).encode()


def read_json(raw: bytes) -> Any:
    """Read JSON in UTF-8 or, as Windows tools save it, UTF-16; with or without a byte-order mark."""
    try:
        if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raw = raw.decode("utf-16").encode()
        return pydantic_core.from_json(raw.removeprefix(codecs.BOM_UTF8))
    except ValueError as error:
        raise InputError(f"not valid JSON in UTF-8: {error}") from None


def explain(errors: list[ErrorDetails], data: Any, where: str = "") -> str:
    """Pydantic's errors in one line, each with its place in `data` and the ids on the way."""
    lines = [
        ": ".join(filter(None, [_place(error, data, where), _reason(error)]))
        for error in errors[:_ERRORS_SHOWN]
    ]
    if len(errors) > _ERRORS_SHOWN:
        lines.append(f"and {len(errors) - _ERRORS_SHOWN} more")
    return "; ".join(lines)


def _place(error: ErrorDetails, data: Any, place: str) -> str:
    for step in error["loc"]:
        if isinstance(step, int) and isinstance(data, list | tuple):
            data = data[step]
            named = isinstance(data, Mapping) and isinstance(data.get("id"), str | int)
            place += f"[{step}] (id {brief(data['id'])})" if named else f"[{step}]"
        elif isinstance(data, Mapping) and step not in data and data.get("type") == step:
            continue  # pydantic lists a union's tag as if it were a field
        else:
            data = data.get(step) if isinstance(data, Mapping) else None
            place += f".{str(step)[:60]}"
    return place.removeprefix(".")


def _reason(error: ErrorDetails) -> str:
    match error["type"]:
        case "extra_forbidden":
            return "unknown field; remove it or correct its spelling"
        case "missing":
            return "this field is required"
        case "value_error":
            return str(error["ctx"]["error"])
        case "string_pattern_mismatch" if error["ctx"]["pattern"] == _PRINTABLE:
            return "remove the NUL character"
        case "greater_than_equal" if error["ctx"]["ge"] == SMALLEST:
            return f"should be greater than 0 (at least 1e-9), not {error['input']}"
    reason = error["msg"].removeprefix("Input ")
    return reason if isinstance(error["input"], dict | list) else f"{reason}, not {brief(error['input'])}"


def brief(value: object) -> str:
    """A user's value, quoted and cut short for a message."""
    shown = repr(value)
    return shown if len(shown) <= 60 else f"{shown[:57]}..."


def examples_of(names: Iterable[object], shown: int = 3) -> str:
    """'a', 'b', 'c' and 4 more"""
    listed = list(names)
    more = f" and {len(listed) - shown} more" if len(listed) > shown else ""
    return ", ".join(map(brief, listed[:shown])) + more


def require_unique(field: str, names: Iterable[object]) -> None:
    if len(set(listed := list(names))) < len(listed):
        repeated = [name for name, count in Counter(listed).items() if count > 1]
        raise InputError(f"{field}: {examples_of(repeated)} appears more than once; each must be unique")


def look_up(index: Mapping[str, int], name: str, field: str, kind: str) -> int:
    """The number of an id. Raises InputError for an unknown one."""
    if name not in index:
        raise InputError(f"{field}: unknown {kind} {brief(name)}; use an id from the list of {kind}s")
    return index[name]
