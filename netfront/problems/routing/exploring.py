"""Pareto local search around the front, for the trade-offs that lie between any weighted aims."""

from netfront.compiled import kernel
from netfront.compiled.random import below, chance
from netfront.problems.routing.candidates import renew_demand
from netfront.problems.routing.negotiation import Negotiation
from netfront.problems.routing.state import allows, evaluate, load_genes, reroute
from netfront.search.archive import genes_of, is_full, offer
from netfront.search.dominance import WORSE

_TRIALS_PER_PLAN = 64
_STRAY_CHANCE = 0.03  # that a dominated plan is kept, as a step to a better one
_NEW_PATH_CHANCE = 0.03


@kernel
def explore(negotiation: Negotiation, until: int) -> None:
    candidates, random, archive = negotiation.candidates, negotiation.random, negotiation.archive
    routes = candidates.pricing.routes
    while negotiation.evaluations < until and not is_full(archive):
        if negotiation.evaluations % _TRIALS_PER_PLAN == 0:
            load_genes(routes, genes_of(archive, below(random, archive.size)))
        negotiation.evaluations += 1
        demand = negotiation.order[below(random, len(negotiation.order))]
        if chance(random, _NEW_PATH_CHANCE):
            renew_demand(candidates, demand, 30.0)
        former, path = routes.path[demand], candidates.paths[demand, below(random, candidates.count[demand])]
        if allows(routes, demand, routes.demands.current[demand]) and chance(random, 0.2):
            path = routes.demands.current[demand]
        reroute(routes, demand, path)
        evaluate(routes)
        if offer(archive, routes.values, routes.path) == WORSE and not chance(random, _STRAY_CHANCE):
            reroute(routes, demand, former)
