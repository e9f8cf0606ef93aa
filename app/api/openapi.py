"""The OpenAPI document.

Routes take their bodies as bytes, to name ids in errors and to accept a byte-order mark, so the
bodies' schemas are added here.
"""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app.api.downloads import MEDIA_TYPES
from app.api.errors import MEDIA_TYPE, ProblemDetails

_REFERENCE = "#/components/schemas/{model}"
_models: dict[type[BaseModel], None] = {ProblemDetails: None}


def _schema(model: type[BaseModel]) -> dict[str, Any]:
    _models[model] = None
    return {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}}


def json_body(model: type[BaseModel], **examples: Any) -> dict[str, Any]:
    """For a route's `openapi_extra`."""
    content = _schema(model) | {"examples": {name: {"value": value} for name, value in examples.items()}}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def answers_with(model: type[BaseModel], *other_formats: str) -> dict[int | str, dict[str, Any]]:
    """For the `responses` of a route that writes its own body."""
    return {
        200: {
            "content": {"application/json": _schema(model)}
            | {MEDIA_TYPES[kind]: {} for kind in other_formats}
        }
    }


ERRORS: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "The request is refused", "content": {MEDIA_TYPE: _schema(ProblemDetails)}},
    503: {"description": "Try again shortly", "content": {MEDIA_TYPE: _schema(ProblemDetails)}},
}


def complete_openapi(api: FastAPI) -> None:
    """Add the schemas that `json_body` and `answers_with` refer to, and the key."""
    generate = api.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        _, schemas = models_json_schema([(model, "validation") for model in _models], ref_template=_REFERENCE)
        document["components"]["schemas"] |= schemas["$defs"]
        document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
        document["security"] = [{"key": []}, {}]
        return document

    api.openapi = openapi  # type: ignore[method-assign]
