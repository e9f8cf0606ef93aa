"""Networks, traffic and problems from uploaded files."""

from typing import Annotated, Any

from fastapi import APIRouter, File, Form, Query, Response, UploadFile
from pydantic import BaseModel, ConfigDict

from app.api.context import CurrentService, SafeString
from app.api.downloads import json_response
from app.api.openapi import answers_with
from app.api.views.networks import ImportedProblem, ImportSummary, Outline, Preview, TrafficSummary
from app.services.importing import (
    outline_files,
    preview_files,
    read_problem_files,
    store_network_files,
    store_traffic_files,
)
from netfront.core.network import LinkModel
from netfront.formats.draft.options import Format, ImportOptions, read_mapping

router = APIRouter(prefix="/v1", tags=["imports"])


class Upload(BaseModel):
    """One or more files."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    file: Annotated[list[UploadFile], File(min_length=1, max_length=20)]

    async def files(self) -> list[tuple[str, bytes]]:
        """Return the name and the content of each file."""
        files = []
        for upload in self.file:
            name = (upload.filename or "the file").replace("\0", "")  # PostgreSQL refuses the NUL character.
            files.append((name, await upload.read()))
        return files


class TrafficUpload(Upload):
    """Files of traffic, and options for reading them."""

    format: Format | None = None
    columns: str | None = None
    """A JSON object that maps a column's title to its role, or to `ignore`."""
    units: str | None = None
    """A JSON object that maps a column's title or role to its unit."""
    sum_matrices: bool = False
    """Whether to add several traffic matrices up, instead of reading them as time slots."""

    def options(self) -> ImportOptions:
        fields = self.model_dump(exclude={"file"})
        fields["columns"] = read_mapping("columns", [self.columns] if self.columns else [])
        fields["units"] = read_mapping("units", [self.units] if self.units else [])
        return ImportOptions.parse(fields)


class NetworkUpload(TrafficUpload):
    """Files of a network, and of any traffic for it."""

    link_model: LinkModel | None = None
    default_capacity: float | None = None
    """The capacity in Mbit/s of links for which the files give none."""


_PREVIEW_RESPONSES = answers_with(Preview)
IsPreview = Annotated[bool, Query(description="Show how the files are read, and store nothing.")]


async def _preview_response(
    service: CurrentService, network_id: str | None, upload: TrafficUpload
) -> Response:
    files = await upload.files()
    content = await service.helpers.run(preview_files, network_id, files, upload.options())
    return json_response(content)


@router.post("/networks/import", status_code=201, response_model=ImportSummary, responses=_PREVIEW_RESPONSES)
async def import_network(
    upload: Annotated[NetworkUpload, Form(media_type="multipart/form-data")],
    service: CurrentService,
    preview: IsPreview = False,
) -> Any:
    """Store a network, and any traffic for it, from one or more files. Read the `warnings`."""
    if preview:
        return await _preview_response(service, None, upload)
    files = await upload.files()
    return await service.helpers.run(store_network_files, files, upload.options())


@router.post(
    "/networks/{network_id}/traffic/import",
    status_code=201,
    response_model=TrafficSummary,
    responses=_PREVIEW_RESPONSES,
)
async def import_traffic(
    network_id: SafeString,
    upload: Annotated[TrafficUpload, Form(media_type="multipart/form-data")],
    service: CurrentService,
    preview: IsPreview = False,
) -> Any:
    """Store traffic for a stored network, from files with lists of demands or with traffic matrices."""
    if preview:
        return await _preview_response(service, network_id, upload)
    files = await upload.files()
    return await service.helpers.run(store_traffic_files, network_id, files, upload.options())


@router.post("/problems/{problem_type}/import", responses=answers_with(ImportedProblem))
async def import_problem(
    problem_type: SafeString,
    upload: Annotated[Upload, Form(media_type="multipart/form-data")],
    service: CurrentService,
) -> Response:
    """Read a problem whose input is one table, such as `pilot_power`'s path losses. Nothing is stored."""
    files = await upload.files()
    content = await service.helpers.run(read_problem_files, problem_type, files)
    return json_response(content)


@router.post("/outlines", responses=answers_with(Outline))
async def outline(
    upload: Annotated[Upload, Form(media_type="multipart/form-data")], service: CurrentService
) -> Response:
    """Show the titles and first cells of each table, even one that an import refuses. Nothing is stored."""
    files = await upload.files()
    content = await service.helpers.run(outline_files, files)
    return json_response(content)
