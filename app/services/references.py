"""Loading the stored network and traffic that a request refers to by id."""

from typing import Any, TypeVar

from app.services.limits import check_memory
from app.services.request_documents import NetworkRequest, ProblemRequest
from app.settings import Settings
from app.store import networks
from app.store.database import NotFoundError, connect
from netfront import InputError, Network, Search
from netfront.core.documents import Document
from netfront.core.traffic import Traffic, TrafficSource
from netfront.model.base import Model
from netfront.problems.registry import build_model

DocumentT = TypeVar("DocumentT", bound=Document)


def load_network(settings: Settings, network_id: str) -> Network:
    with connect(settings.store_url).connect() as db:
        return Network.parse(networks.network_json(db, network_id))


def resolve_references(
    settings: Settings, request: NetworkRequest, document: DocumentT
) -> tuple[Network | None, DocumentT]:
    """Return the request's network, and `document` with the stored demands in place of any `traffic_id`.

    `document` is the part of the request that may name traffic: its problem, or the request itself.
    An unknown id is a fault in the request's body, so it raises InputError rather than NotFoundError.
    """
    network = request.network
    with connect(settings.store_url).connect() as db:
        try:
            if request.network_id:
                network = Network.parse(networks.network_json(db, request.network_id))
            if isinstance(document, TrafficSource) and document.traffic_id:
                traffic = Traffic.parse(networks.traffic_json(db, document.traffic_id))
                return network, document.model_copy(update={"demands": traffic.demands, "traffic_id": None})
        except NotFoundError as error:
            raise InputError(f"{error}; check network_id and traffic_id") from None
    return network, document


def build_checked_model(
    settings: Settings, request: ProblemRequest, search: Search | None = None
) -> Model[Any]:
    """Build the model of a request's problem, which checks that the problem and its network fit together.

    A problem whose `search` would not fit in a worker's memory is refused before anything is built.
    """
    network, problem = resolve_references(settings, request, request.problem)
    check_memory(settings, network, problem, search or Search(max_solutions=1))
    return build_model(network, problem)
