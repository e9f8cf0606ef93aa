"""Building blocks for the API's answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import GetJsonSchemaHandler, TypeAdapter
from pydantic.json_schema import JsonSchemaValue

from netfront.model.details import Answer

Item = TypeVar("Item")


class Page(Answer, Generic[Item]):
    """One page of a list."""

    items: list[Item]
    total: int
    """The number of items on all pages together."""


def page_of(items: Sequence[Any], limit: int, offset: int) -> dict[str, Any]:
    """Return the fields of a `Page` for a list that is held in memory."""
    return {"items": items[offset : offset + limit], "total": len(items)}


@dataclass(frozen=True)
class ShapedLike:
    """Marks a field that is passed on as it was stored, without validation, but is documented as `shape`."""

    shape: Any

    def __get_pydantic_json_schema__(self, _own: Any, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        return handler(TypeAdapter(self.shape).core_schema)
