"""A job's front, and its plans."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Response

from app.api.caching import ResultHeaders
from app.api.context import DEFAULT_LIMIT, CurrentService, Limit, Offset, SafeString
from app.api.downloads import download, json_response
from app.api.openapi import TEXT_CONTENT, answers_with
from app.api.views.base import Page
from app.api.views.jobs import SolutionSummary
from app.api.views.plans import Configurations, PlanView, SolutionView, examples
from app.services.configuring import export_configuration, zip_single_step, zip_steps, zip_unordered
from app.services.limits import BusyError
from app.services.results import export_front, export_solution
from app.store import solutions
from netfront import InputError, Network
from netfront.configuration.options import ConfigurationOptions

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["solutions"])

SolutionIndex = Annotated[int, Path(ge=0, lt=2**31)]


@router.get(
    "/solutions",
    response_model=Page[SolutionSummary],
    responses={200: {"content": {"text/csv": TEXT_CONTENT}}},
)
def list_solutions(
    job_id: SafeString,
    service: CurrentService,
    headers: ResultHeaders,
    response: Response,
    limit: Limit = DEFAULT_LIMIT,
    offset: Offset = 0,
    format: Literal["json", "csv"] = "json",
) -> Any:
    """List the values of a job's front, sorted by the first objective.

    The list is empty until the job has ended. The format `csv` gives the whole front, without paging.
    """
    if format == "csv":
        content = export_front(service.settings, job_id)
        return download(content, format, f"front-{job_id}", headers)
    response.headers.update(headers)
    with service.engine.connect() as db:
        return solutions.list_solutions(db, job_id, limit, offset)


@router.get("/solutions/{index}", responses=answers_with(SolutionView, "csv", "geojson", **examples()))
async def get_solution(
    job_id: SafeString,
    index: SolutionIndex,
    service: CurrentService,
    headers: ResultHeaders,
    format: Literal["json", "csv", "geojson", "network"] = "json",
) -> Response:
    """Get one complete plan, with its details.

    The format `network` gives the network with the plan carried out, as the route that ends in `/network`
    does.
    """
    content = await service.helpers.run(export_solution, job_id, index, format)
    if format == "network":
        return json_response(content, headers)
    return download(content, format, f"plan-{job_id}-{index}", headers)


@router.get("/solutions/{index}/plan", responses=answers_with(PlanView, **examples(without=("details",))))
async def get_plan(
    job_id: SafeString, index: SolutionIndex, service: CurrentService, headers: ResultHeaders
) -> Response:
    """Get one complete plan without its details, which take the longest to work out."""
    content = await service.helpers.run(export_solution, job_id, index, "plan")
    return json_response(content, headers)


@router.get("/solutions/{index}/network", responses=answers_with(Network))
async def get_planned_network(
    job_id: SafeString, index: SolutionIndex, service: CurrentService, headers: ResultHeaders
) -> Response:
    """Get the job's network with an IP plan carried out in it, ready to be stored as a new network."""
    content = await service.helpers.run(export_solution, job_id, index, "network")
    return json_response(content, headers)


class ConfigurationQuery(ConfigurationOptions):
    """The options for writing configuration, and the format of the answer."""

    format: Literal["json", "zip"] = "json"


@router.get("/solutions/{index}/config", responses=answers_with(Configurations, "zip"))
async def get_configuration(
    job_id: SafeString,
    index: SolutionIndex,
    query: Annotated[ConfigurationQuery, Query()],
    service: CurrentService,
    headers: ResultHeaders,
) -> Response:
    """Get the configuration that applies a plan's metrics or policies on each router, and that undoes it.

    The zip file of a plan with several changes also has them step by step, in the order of its rollout.
    """
    options = ConfigurationOptions.parse(query.model_dump(exclude={"format"}))
    request = job_id, index, options
    if query.format == "json":
        return json_response(await service.helpers.run(export_configuration, *request), headers)
    content = await service.helpers.run(zip_single_step, *request)
    if content is None:
        try:
            rollout = await service.analyses.rollout(job_id, index)
        except (InputError, BusyError) as error:
            # The routers' own files need no order. Another try may get one, so this answer is not cached.
            content = await service.helpers.run(zip_unordered, *request, str(error))
            headers = {"Cache-Control": "no-store"}
        else:
            content = await service.helpers.run(zip_steps, *request, rollout)
    return download(content, query.format, f"config-{job_id}-{index}", headers)
