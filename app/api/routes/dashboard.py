"""Serves the dashboard, the copy of plotly.js in the plotly package, and the API's documentation.

Every address in these pages is relative, so that they work under any path prefix.
"""

from importlib.metadata import distribution
from pathlib import Path

from fastapi import FastAPI
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import FileResponse, HTMLResponse
from fastapi.staticfiles import StaticFiles

_DASHBOARD_FOLDER = Path(__file__).parents[2] / "dashboard"
_PLOTLY_SCRIPT = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
_CONTENT_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; base-uri 'none'"
)


def install_dashboard(api: FastAPI) -> None:
    @api.get("/", include_in_schema=False)
    async def get_page() -> FileResponse:
        headers = {"Content-Security-Policy": _CONTENT_POLICY}
        return FileResponse(_DASHBOARD_FOLDER / "index.html", headers=headers)

    @api.get("/dashboard/plotly.js", include_in_schema=False)
    async def get_plotly() -> FileResponse:
        return FileResponse(_PLOTLY_SCRIPT, headers={"Cache-Control": "max-age=86400"})

    @api.get("/docs", include_in_schema=False)
    async def get_documentation() -> HTMLResponse:
        return get_swagger_ui_html(
            openapi_url="openapi.json",
            title=f"{api.title} API",
            swagger_js_url="static-offline-docs/swagger-ui-bundle.js",
            swagger_css_url="static-offline-docs/swagger-ui.css",
            swagger_favicon_url="static-offline-docs/favicon.png",
            swagger_ui_parameters={"validatorUrl": None},
        )

    api.mount("/dashboard", StaticFiles(directory=_DASHBOARD_FOLDER))
