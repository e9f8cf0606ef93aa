"""Warnings about the links that stay too full whatever is bought for them."""

from operator import itemgetter

import numpy as np

from netfront.core.arrays import Floats
from netfront.core.display import counted
from netfront.core.documents import examples_of
from netfront.core.numbers import SLACK
from netfront.graph.numbering import link_of
from netfront.model.base import Plan
from netfront.model.ip import IpModel
from netfront.problems.capacity.schema import Capacity

_UTILIZATION_FIELD = {"max_utilization": "utilization", "failure_utilization": "worst_utilization"}
"""For each peak, the field of a channel's details that it is the highest of."""
_MOST_NAMED_LINKS = 10


def peak_warning(model: IpModel[Capacity], name: str, plan: Plan, widest: Floats) -> str | None:
    """Warn if the plan with the least peak has a link that would be too full even at its `widest`."""
    ceiling = model.problem.utilization_limit or 1.0
    values, _ = model.measure(plan)
    if values[name] <= ceiling + SLACK:
        return None
    counted_channels = [channel for channel in model.channels(plan) if not channel["is_exempt"]]
    channel = max(counted_channels, key=itemgetter(_UTILIZATION_FIELD[name]))
    load = values[name] * channel["capacity"]
    most_capacity = widest[model.graph.link_index[channel["link"]]]
    if load <= most_capacity * (ceiling + SLACK):
        return None
    is_after_failure = name == "failure_utilization"
    failure = channel["worst_failure"] if is_after_failure else None
    when = f"when {failure!r} fails" if failure else "with no failure"
    excess = "failure_excess" if is_after_failure else "excess"
    return (
        f"nothing on offer brings {name} down to {ceiling:g}: link {channel['link']!r} "
        f"carries {load:,.6g} Mbit/s {when}, "
        f"and can have at most {most_capacity:,.6g}; offer more for it, or a new link beside it. "
        f"To see past it, list it in exempt_links, or use the objective {excess}"
    )


def excess_warning(model: IpModel[Capacity], name: str, load: Floats, widest: Floats) -> str | None:
    """Name the links that would be above the target even at their `widest`, given each channel's load."""
    field = "failure_target_utilization" if name == "failure_excess" else "target_utilization"
    target = getattr(model.problem, field)
    link_of_channel = link_of(model.graph.channel_arc)
    excesses = model.scenarios.targets.excesses(load, widest[link_of_channel], target)
    excess_of_link = np.bincount(link_of_channel, excesses)
    worst_first = np.argsort(-excess_of_link, kind="stable")
    links = [model.graph.link_ids[link] for link in worst_first if excess_of_link[link] > 0]
    if not links:
        return None
    # Other new links would move the traffic, and the search may not have tried them all.
    offers_new_links = any(offer.link is None for offer in model.problem.offers)
    scope = f"with the new links of the plan that has the least {name}, " if offers_new_links else ""
    named_links = examples_of(links, _MOST_NAMED_LINKS)
    return (
        f"{scope}nothing on offer brings {counted(len(links), 'link')} under the {field} of {target:g}, "
        f"which leaves {excess_of_link.sum():,.6g} Mbit/s of {name}: {named_links}; "
        "offer more capacity or new links there, or use exempt_links"
    )
