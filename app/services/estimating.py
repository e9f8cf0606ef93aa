"""Estimating traffic for a stored network, and storing it."""

from typing import Any

from app.services.intake import store_traffic_row
from app.services.limits import check_full_mesh
from app.services.references import load_network
from app.settings import Settings
from app.store import networks
from netfront.core.traffic import Traffic
from netfront.estimate import run_estimate
from netfront.estimation.schema import EstimateRequest


def store_estimate(settings: Settings, network_id: str, body: bytes) -> dict[str, Any]:
    network = load_network(settings, network_id)
    request = EstimateRequest.parse(body)
    check_full_mesh(settings, len(request.nodes_with_traffic(network)))
    estimate = run_estimate(network, request)
    traffic = Traffic.parse({"demands": estimate["demands"]})
    row = networks.traffic_row(network_id, traffic, estimate["warnings"])
    row["estimated_by"] = request.method
    summary = store_traffic_row(settings, row)
    return summary | {"residual": estimate["residual"]}
