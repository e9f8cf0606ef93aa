"""Answers that are files."""

from fastapi import Response

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "graphml": "application/graphml+xml",
    "zip": "application/zip",
}


def download(content: bytes, format: str, stem: str, headers: dict[str, str]) -> Response:
    """`stem` is made of stored ids, never of a user's text, so it is safe in a header."""
    if format != "json":
        headers = headers | {"Content-Disposition": f'attachment; filename="{stem}.{format}"'}
    return Response(content, media_type=MEDIA_TYPES[format], headers=headers)
