"""A preview of what an import would give, for a planner to check before anything is stored."""

from typing import Any

from netfront.core.numbers import rounded
from netfront.formats.pipeline.plausibility import busiest_slot
from netfront.formats.pipeline.reading import Imported
from netfront.formats.tables.cells import PREVIEWED_ROWS


def preview_of(imported: Imported) -> dict[str, Any]:
    """Return how each table was read, the first links and demands, the totals and the warnings."""
    network = imported.network
    demands = imported.demands
    return {
        "tables": imported.tables,
        "link_model": network.link_model,
        "links": [link.model_dump(exclude_none=True) for link in network.links[:PREVIEWED_ROWS]],
        "demands": [demand.model_dump(exclude_none=True) for demand in demands[:PREVIEWED_ROWS]],
        "totals": {
            "nodes": len(network.nodes),
            "links": len(network.links),
            "demands": len(demands),
            "capacity": rounded(sum(link.capacity for link in network.links)),
            "traffic": rounded(busiest_slot(demands)),
            "slots": max((demand.end or 1 for demand in demands), default=0),
        },
        "warnings": imported.warnings,
    }
