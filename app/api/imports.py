from typing import Annotated, Any

from fastapi import APIRouter, File, Form, UploadFile
from pydantic import BaseModel, ConfigDict

from app.api.context import Context, Key
from app.api.views import ImportSummary, TrafficSummary
from app.intake import store_network_files, store_traffic_files
from netfront.formats.reading import Format, ImportOptions
from netfront.network import LinkModel

router = APIRouter(prefix="/v1/networks", tags=["imports"])


class TrafficUpload(BaseModel):
    model_config = ConfigDict(extra="forbid")

    file: Annotated[list[UploadFile], File(min_length=1, max_length=20)]
    format: Format | None = None

    async def files(self) -> list[tuple[str, bytes]]:
        return [
            ((upload.filename or "the file").replace("\0", ""), await upload.read()) for upload in self.file
        ]


class NetworkUpload(TrafficUpload):
    link_model: LinkModel | None = None
    default_capacity: float | None = None


@router.post("/import", status_code=201, response_model=ImportSummary)
async def import_network(
    upload: Annotated[NetworkUpload, Form(media_type="multipart/form-data")], service: Context
) -> Any:
    """Store a network, and any traffic for it, from one or more files. Read the `warnings`."""
    options = ImportOptions.parse(upload.model_dump(exclude={"file"}))
    return await service.helpers.run(store_network_files, await upload.files(), options)


@router.post("/{network_id}/traffic/import", status_code=201, response_model=TrafficSummary)
async def import_traffic(
    network_id: Key,
    upload: Annotated[TrafficUpload, Form(media_type="multipart/form-data")],
    service: Context,
) -> Any:
    """Store traffic from a list or a matrix."""
    return await service.helpers.run(store_traffic_files, network_id, await upload.files(), upload.format)
