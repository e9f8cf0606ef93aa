"""A plan as configuration text for each router."""

from collections.abc import Sequence
from typing import Any, TypedDict, get_args

from netfront.configuration.changes import PlanChanges, RouterSettings
from netfront.configuration.dialects import DIALECTS, Dialect
from netfront.configuration.names import router_names, sanitised
from netfront.configuration.options import ConfigurationOptions
from netfront.core.documents import InputError
from netfront.core.network import AssumedField, Network
from netfront.model.base import Model, Plan, required_network
from netfront.rollout.model import RolloutModel


class RouterText(TypedDict):
    """The configuration that carries out a plan on one router, and the configuration that takes it back."""

    node: str
    apply: str
    undo: str


def configurable(model: Model[Any]) -> RolloutModel[Any]:
    """Return a model whose plans change the routers' settings. Raises InputError for any other."""
    if not isinstance(model, RolloutModel):
        raise InputError(
            f"a {model.problem.type} plan has no router configuration; igp_metrics and segment_routing do"
        )
    return model


def router_texts(
    model: Model[Any],
    plan: Plan,
    options: ConfigurationOptions,
    *,
    is_traffic_estimated: bool = False,
    notes: Sequence[str] = (),
) -> list[RouterText]:
    """Return the texts for each router that a plan changes, in the network's order. Raises InputError.

    The `notes` become comments in each text that applies the plan, so they must not quote the user's text.
    """
    model = configurable(model)
    network = required_network(model.network, model.problem)
    dialect = DIALECTS[options.dialect](options)
    cautions = _assumption_cautions(network)
    if is_traffic_estimated:
        cautions.append("Caution: this plan rests on estimated traffic.")

    changes = PlanChanges(model, network, plan, options)
    names = router_names(model)
    texts = []
    for node_index, change in sorted(changes.by_node.items()):
        node = network.nodes[node_index]
        title = names[node.id].label
        if node.name:
            title += f" ({sanitised(node.name)})"
        apply = _transition_text(dialect, [f"{title}: apply", *notes, *cautions], change.before, change.after)
        undo = _transition_text(dialect, [f"{title}: undo", *cautions], change.after, change.before)
        texts.append(RouterText(node=node.id, apply=apply, undo=undo))
    return texts


def _assumption_cautions(network: Network) -> list[str]:
    """Return a caution for each field that was assumed for some links. No caution quotes the user's text.

    Every file repeats the cautions, because one may be passed on by itself.
    """
    cautions = []
    link_count = len(network.links)
    for field in get_args(AssumedField):
        count = sum(link.is_assumed(field) for link in network.links)
        if count:
            cautions.append(
                f"Caution: this plan rests on an assumed {field} for {count} of {link_count} links."
            )
    return cautions


def _transition_text(dialect: Dialect, heading: list[str], old: RouterSettings, new: RouterSettings) -> str:
    """Return the configuration that takes a router from `old` to `new`, under a heading of comments."""
    metric_cautions = [
        f"Caution: {new.metrics[interface]} is only the assumed metric of {interface}. Put the real one here."
        for interface in sorted(new.assumed_metrics)
    ]
    lines = [f"{dialect.comment_marker} {line}" for line in heading + metric_cautions]
    for interface, metric in new.metrics.items():
        lines += dialect.set_metric(interface, metric)
    # A changed policy keeps its name, so the old one must go before the new one is added.
    for policy in old.policies:
        lines += dialect.remove_policy(policy)
    for policy in new.policies:
        lines += dialect.add_policy(policy)
    return "".join(f"{line}\n" for line in lines)


def router_files(model: Model[Any], texts: list[RouterText]) -> dict[str, str]:
    """Return the content of `<node>.apply.txt` and `<node>.undo.txt` for each router, by those names."""
    names = router_names(model)
    files = {}
    for text in texts:
        stem = names[text["node"]].stem
        files[f"{stem}.apply.txt"] = text["apply"]
        files[f"{stem}.undo.txt"] = text["undo"]
    return files
