"""Networks, traffic and problems from uploaded files."""

from typing import Annotated, Any

from fastapi import APIRouter, File, Form, Query, Response, UploadFile
from pydantic import BaseModel, ConfigDict

from app.api.context import Context, Key
from app.api.downloads import download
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
        return [
            ((upload.filename or "the file").replace("\0", ""), await upload.read()) for upload in self.file
        ]


class TrafficUpload(Upload):
    """Files of traffic."""

    format: Format | None = None
    columns: str | None = None
    """JSON: for a column's title, its role or `ignore`."""
    units: str | None = None
    """JSON: for a column's title or role, its unit."""
    sum_matrices: bool = False

    def options(self) -> ImportOptions:
        mappings = {
            name: read_mapping(name, [text] if (text := getattr(self, name)) else [])
            for name in ("columns", "units")
        }
        return ImportOptions.parse(self.model_dump(exclude={"file"}) | mappings)


class NetworkUpload(TrafficUpload):
    """Files of a network, and of any traffic for it."""

    link_model: LinkModel | None = None
    default_capacity: float | None = None


_PREVIEW = answers_with(Preview)
IsPreview = Annotated[bool, Query(description="Show how the files are read, and store nothing.")]


async def _preview(service: Context, network_id: str | None, upload: TrafficUpload) -> Response:
    content = await service.helpers.run(preview_files, network_id, await upload.files(), upload.options())
    return download(content, "json", "preview", {})


@router.post("/networks/import", status_code=201, response_model=ImportSummary, responses=_PREVIEW)
async def import_network(
    upload: Annotated[NetworkUpload, Form(media_type="multipart/form-data")],
    service: Context,
    preview: IsPreview = False,
) -> Any:
    """Store a network, and any traffic for it, from one or more files. Read the `warnings`."""
    if preview:
        return await _preview(service, None, upload)
    return await service.helpers.run(store_network_files, await upload.files(), upload.options())


@router.post(
    "/networks/{network_id}/traffic/import",
    status_code=201,
    response_model=TrafficSummary,
    responses=_PREVIEW,
)
async def import_traffic(
    network_id: Key,
    upload: Annotated[TrafficUpload, Form(media_type="multipart/form-data")],
    service: Context,
    preview: IsPreview = False,
) -> Any:
    """Store traffic from lists or matrices."""
    if preview:
        return await _preview(service, network_id, upload)
    return await service.helpers.run(store_traffic_files, network_id, await upload.files(), upload.options())


@router.post("/problems/{problem_type}/import", responses=answers_with(ImportedProblem))
async def import_problem(
    problem_type: Key, upload: Annotated[Upload, Form(media_type="multipart/form-data")], service: Context
) -> Response:
    """Read a problem whose input is one table, such as `pilot_power`'s path losses. Nothing is stored."""
    return download(
        await service.helpers.run(read_problem_files, problem_type, await upload.files()),
        "json",
        "problem",
        {},
    )


@router.post("/outlines", responses=answers_with(Outline))
async def outline(
    upload: Annotated[Upload, Form(media_type="multipart/form-data")], service: Context
) -> Response:
    """The titles and first cells of each table, even of one that an import refuses. Nothing is stored."""
    return download(await service.helpers.run(outline_files, await upload.files()), "json", "outline", {})
