"""Putting the API together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.api import health, imports, jobs, networks, solutions, traffic
from app.api.context import Service
from app.api.errors import install_error_handlers
from app.api.openapi import ERRORS, complete_openapi
from app.broker import Broker
from app.settings import Settings
from app.store.database import connect
from app.sweeper import Sweeper

_DESCRIPTION = """Send a network and what it must carry; get the best trade-offs, each a complete plan.

`POST /v1/jobs`, poll `GET /v1/jobs/{job_id}` until it has ended, then read its `solutions`.
Capacity and bandwidth are in Mbit/s, delay in ms. Every objective is minimised."""


def create_api(settings: Settings) -> FastAPI:
    engine = connect(settings.store_url)
    broker = Broker(settings.broker_url) if settings.broker_url else None
    service = Service(settings, engine, broker, Sweeper(engine, broker))

    @asynccontextmanager
    async def lifespan(_api: FastAPI) -> AsyncIterator[None]:
        service.sweeper.start()
        yield
        service.sweeper.stop()

    api = FastAPIOffline(
        title="Netfront",
        version=version("netfront"),
        description=_DESCRIPTION,
        lifespan=lifespan,
        responses=ERRORS,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
    )
    api.state.service = service
    for resource in networks, traffic, imports, jobs, solutions, health:
        api.include_router(resource.router)
    install_error_handlers(api)
    complete_openapi(api)
    return api
