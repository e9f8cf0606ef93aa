"""Builds the FastAPI application from its routes, its middleware and the parts of the running service."""

import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from app.api.analyses import AnalysisQueue
from app.api.context import Service
from app.api.errors import install_error_handlers
from app.api.helpers import Helpers
from app.api.middleware.access import AccessControl
from app.api.middleware.body_limit import BodyLimit
from app.api.middleware.crashes import CrashHandler
from app.api.middleware.prefix import PathPrefix
from app.api.middleware.request_log import RequestLog
from app.api.openapi import ERROR_RESPONSES, complete_openapi
from app.api.routes import (
    comparisons,
    decisions,
    events,
    health,
    imports,
    jobs,
    metrics,
    networks,
    simulations,
    solutions,
    traffic,
)
from app.api.routes.dashboard import install_dashboard
from app.services.broker import Broker
from app.services.readiness import Readiness
from app.services.recovery import Recovery
from app.settings import Settings
from app.store.database import connect

_DESCRIPTION = """Send a network and what it must carry; get the best trade-offs, each a complete plan.

`POST /v1/jobs`, poll `GET /v1/jobs/{job_id}` until it has ended, then read its `solutions`.
Capacity and bandwidth are in Mbit/s, delay in ms. Every objective is minimised."""


_ROUTE_MODULES = (
    networks,
    traffic,
    imports,
    jobs,
    events,
    solutions,
    decisions,
    simulations,
    comparisons,
    health,
    metrics,
)
"""The modules that have routes, in the order in which the OpenAPI document lists them."""


def create_api(settings: Settings) -> FastAPI:
    service = _create_service(settings)

    @asynccontextmanager
    async def lifespan(_api: FastAPI) -> AsyncIterator[None]:
        service.recovery.start()
        service.helpers.start()
        gc.freeze()  # Otherwise a full collection would walk every imported object, and stall requests.
        yield
        service.helpers.stop()
        service.recovery.stop()

    api = FastAPIOffline(
        title="Netfront",
        version=version("netfront"),
        description=_DESCRIPTION,
        lifespan=lifespan,
        responses=ERROR_RESPONSES,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    api.state.service = service
    for module in _ROUTE_MODULES:
        api.include_router(module.router)
    install_dashboard(api)
    _install_middleware(api, settings)
    install_error_handlers(api)
    complete_openapi(api)
    return api


def _create_service(settings: Settings) -> Service:
    engine = connect(settings.store_url)
    broker = Broker(settings.broker_url) if settings.broker_url else None
    helpers = Helpers(settings)
    return Service(
        settings=settings,
        engine=engine,
        readiness=Readiness(engine, broker),
        recovery=Recovery(settings, broker),
        helpers=helpers,
        analyses=AnalysisQueue(helpers),
    )


def _install_middleware(api: FastAPI, settings: Settings) -> None:
    """Add the middleware, innermost first. A request passes through it from the last to the first."""
    api.add_middleware(BodyLimit, settings)
    api.add_middleware(AccessControl, settings)
    api.add_middleware(CrashHandler)
    api.add_middleware(
        CORSMiddleware,
        allow_origins=settings.cors_origins,
        allow_methods=["*"],
        allow_headers=["*"],
        expose_headers=["Content-Disposition", "ETag", "Location", "Retry-After", "X-Request-ID"],
    )
    api.add_middleware(RequestLog)
    api.add_middleware(PathPrefix, settings)
