"""Serves the dashboard's static files, and plotly.js out of its package."""

from importlib.metadata import distribution
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

_FOLDER = Path(__file__).parents[2] / "dashboard"
_PLOTLY = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; base-uri 'none'"


def install_dashboard(api: FastAPI) -> None:
    @api.get("/", include_in_schema=False)
    async def get_page() -> FileResponse:
        return FileResponse(_FOLDER / "index.html", headers={"Content-Security-Policy": _POLICY})

    @api.get("/dashboard/plotly.js", include_in_schema=False)
    async def get_plotly() -> FileResponse:
        return FileResponse(_PLOTLY, headers={"Cache-Control": "max-age=86400"})

    api.mount("/dashboard", StaticFiles(directory=_FOLDER))
