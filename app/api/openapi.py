"""The parts of the OpenAPI document that FastAPI cannot work out by itself.

Routes take their bodies as bytes, so that errors can name ids and a byte-order mark is accepted. FastAPI
therefore does not know the bodies' schemas, and they are added here.
"""

import json
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app.api.downloads import MEDIA_TYPES
from app.api.errors import PROBLEM_MEDIA_TYPE, ProblemDetails

_REFERENCE_TEMPLATE = "#/components/schemas/{model}"
_referenced_models: dict[type[BaseModel], None] = {ProblemDetails: None}
"""The models whose schemas must be added to the document. The dict serves as an ordered set."""


TEXT_CONTENT = {"schema": {"type": "string"}}
_OTHER_FORMATS: dict[str, dict[str, Any]] = {
    "csv": TEXT_CONTENT,
    "graphml": TEXT_CONTENT,
    "geojson": {
        "schema": {"type": "object", "description": "A FeatureCollection", "additionalProperties": True}
    },
    "zip": {"schema": {"type": "string", "format": "binary"}},
}


def _document_content(model: type[BaseModel], **examples: Any) -> dict[str, Any]:
    """Return the OpenAPI description of JSON content, and register its model for `complete_openapi`."""
    _referenced_models[model] = None
    content: dict[str, Any] = {"schema": {"$ref": _REFERENCE_TEMPLATE.format(model=model.__name__)}}
    if examples:
        content["examples"] = {name: {"value": value} for name, value in examples.items()}
    return content


def json_body(model: type[BaseModel], **examples: Any) -> dict[str, Any]:
    """Return the `openapi_extra` that documents a route's JSON body, with some named examples."""
    content = {"application/json": _document_content(model, **examples)}
    return {"requestBody": {"required": True, "content": content}}


def answers_with(
    model: type[BaseModel], *other_formats: str, **examples: Any
) -> dict[int | str, dict[str, Any]]:
    """Return the `responses` that document a route which writes its own body, as JSON or in other formats."""
    content = {"application/json": _document_content(model, **examples)}
    for format in other_formats:
        content[MEDIA_TYPES[format]] = _OTHER_FORMATS[format]
    return {200: {"content": content}}


_ERROR_CONTENT = {PROBLEM_MEDIA_TYPE: _document_content(ProblemDetails)}
ERROR_RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "The request is refused", "content": _ERROR_CONTENT},
    503: {"description": "Try again shortly", "content": _ERROR_CONTENT},
}


def _move_default_to_extension(field: dict[str, Any]) -> None:
    """Rename a field's `default` to `x-default`, and mention a simple default in the field's description.

    openapi-typescript treats a field with a `default` as required, so a request that left such a field out
    would not compile.
    """
    if "default" not in field:
        return
    default = field.pop("default")
    field["x-default"] = default
    description = field.get("description", "")
    is_simple = default is not None and not isinstance(default, dict)
    if is_simple and "Default:" not in description:
        field["description"] = f"{description} Default: `{json.dumps(default)}`.".lstrip()


def complete_openapi(api: FastAPI) -> None:
    """Add the schemas that `json_body` and `answers_with` refer to, and the security scheme for API keys."""
    generate = api.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        _, schemas = models_json_schema(
            [(model, "validation") for model in _referenced_models], ref_template=_REFERENCE_TEMPLATE
        )
        document["components"]["schemas"] |= schemas["$defs"]
        for schema in document["components"]["schemas"].values():
            for field in schema.get("properties", {}).values():
                _move_default_to_extension(field)
        document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
        document["security"] = [{"key": []}, {}]  # The empty entry says that a service may need no key.
        return document

    api.openapi = openapi  # type: ignore[method-assign]
