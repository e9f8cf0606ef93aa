"""A plan as text for each router, and as a zip of that."""

import io
import zipfile
from typing import Any, TypedDict, get_args

from netfront.configuration.changes import Changes, Settings, harmless
from netfront.configuration.dialects import DIALECTS, Dialect
from netfront.configuration.options import ConfigurationOptions
from netfront.core.documents import InputError
from netfront.core.network import AssumedField, Network
from netfront.model.base import Model, Plan, required_network
from netfront.model.ip import IpModel

_CONFIGURABLE = "igp_metrics", "segment_routing"


class RouterText(TypedDict):
    """What one router needs for a plan, and what takes that back."""

    node: str
    apply: str
    undo: str


def router_texts(
    model: Model[Any], plan: Plan, options: ConfigurationOptions, *, is_traffic_estimated: bool = False
) -> list[RouterText]:
    """For each router that changes, in the network's order. Raises InputError."""
    if not isinstance(model, IpModel) or model.problem.type not in _CONFIGURABLE:
        raise InputError(
            f"a {model.problem.type} plan has no router configuration; {' and '.join(_CONFIGURABLE)} do"
        )
    network, dialect = required_network(model.network, model.problem), DIALECTS[options.dialect](options)
    cautions = _cautions(network)
    if is_traffic_estimated:
        cautions.append("Caution: this plan rests on estimated traffic.")
    texts = []
    for place, (before, after) in sorted(Changes(model, network, plan, options).by_node.items()):
        node = network.nodes[place]
        title = harmless(node.id) + (f" ({harmless(node.name)})" if node.name else "")
        apply = _text(dialect, [f"{title}: apply", *cautions], before, after)
        undo = _text(dialect, [f"{title}: undo", *cautions], after, before)
        texts.append(RouterText(node=node.id, apply=apply, undo=undo))
    return texts


def _cautions(network: Network) -> list[str]:
    """A file may be passed on by itself, so each says what was assumed. These hold no text of the user's."""
    counts = {
        field: sum(link.is_assumed(field) for link in network.links) for field in get_args(AssumedField)
    }
    return [
        f"Caution: this plan rests on an assumed {field} for {count} of {len(network.links)} links."
        for field, count in counts.items()
        if count
    ]


def _text(dialect: Dialect, heading: list[str], old: Settings, new: Settings) -> str:
    doubts = [
        f"Caution: {new.metrics[interface]} is only the assumed metric of {interface}. Put the real one here."
        for interface in sorted(new.assumed_metrics)
    ]
    blocks = [
        [f"{dialect.comment} {line}" for line in heading + doubts],
        *(dialect.set_metric(interface, metric) for interface, metric in new.metrics.items()),
        *map(dialect.remove_policy, old.policies),
        *map(dialect.add_policy, new.policies),
    ]
    return "".join(f"{line}\n" for block in blocks for line in block)


def zipped(texts: list[RouterText]) -> bytes:
    """Two files for each router."""
    buffer, taken = io.BytesIO(), set()
    with zipfile.ZipFile(buffer, "w") as archive:
        for text in texts:
            stem = harmless(text["node"]).rstrip(".")
            while stem.lower() in taken:
                stem += "_"
            taken.add(stem.lower())
            for action in "apply", "undo":
                # Undated, so that the same plan gives the same zip.
                entry = zipfile.ZipInfo(f"{stem}.{action}.txt")
                entry.external_attr = 0o644 << 16
                archive.writestr(
                    entry, text["apply"] if action == "apply" else text["undo"], zipfile.ZIP_DEFLATED
                )
    return buffer.getvalue()
