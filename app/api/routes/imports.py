"""Networks, traffic and problems from uploaded files."""

from typing import Annotated, Any

from fastapi import APIRouter, File, Form, Response, UploadFile
from pydantic import BaseModel, ConfigDict

from app.api.context import Context, Key
from app.api.downloads import download
from app.api.openapi import answers_with
from app.api.views import ImportedProblem, ImportSummary, TrafficSummary
from app.services.intake import read_problem_files, store_network_files, store_traffic_files
from netfront.core.network import LinkModel
from netfront.formats.reading import Format, ImportOptions

router = APIRouter(prefix="/v1", tags=["imports"])


class Upload(BaseModel):
    """One or more files."""

    model_config = ConfigDict(extra="forbid")

    file: Annotated[list[UploadFile], File(min_length=1, max_length=20)]

    async def files(self) -> list[tuple[str, bytes]]:
        return [
            ((upload.filename or "the file").replace("\0", ""), await upload.read()) for upload in self.file
        ]


class TrafficUpload(Upload):
    """Files of traffic."""

    format: Format | None = None


class NetworkUpload(TrafficUpload):
    """Files of a network, and of any traffic for it."""

    link_model: LinkModel | None = None
    default_capacity: float | None = None


@router.post("/networks/import", status_code=201, response_model=ImportSummary)
async def import_network(
    upload: Annotated[NetworkUpload, Form(media_type="multipart/form-data")], service: Context
) -> Any:
    """Store a network, and any traffic for it, from one or more files. Read the `warnings`."""
    options = ImportOptions.parse(upload.model_dump(exclude={"file"}))
    return await service.helpers.run(store_network_files, await upload.files(), options)


@router.post("/networks/{network_id}/traffic/import", status_code=201, response_model=TrafficSummary)
async def import_traffic(
    network_id: Key,
    upload: Annotated[TrafficUpload, Form(media_type="multipart/form-data")],
    service: Context,
) -> Any:
    """Store traffic from a list or a matrix."""
    return await service.helpers.run(store_traffic_files, network_id, await upload.files(), upload.format)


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
