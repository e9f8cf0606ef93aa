"""Responses whose body has been written already, as JSON or as a file to download."""

from fastapi import Response

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "graphml": "application/graphml+xml",
    "zip": "application/zip",
}


def json_response(content: bytes, headers: dict[str, str] | None = None) -> Response:
    return Response(content, media_type=MEDIA_TYPES["json"], headers=headers)


def download(content: bytes, format: str, file_stem: str, headers: dict[str, str]) -> Response:
    """Answer with content in any format. Every format but JSON is sent as an attachment.

    `file_stem` goes into a header unescaped, so it must be made of stored ids and never of a user's text.
    """
    if format != "json":
        headers = headers | {"Content-Disposition": f'attachment; filename="{file_stem}.{format}"'}
    return Response(content, media_type=MEDIA_TYPES[format], headers=headers)
