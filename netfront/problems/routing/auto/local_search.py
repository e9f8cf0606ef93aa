"""Finding the trade-offs that lie between the subproblems' plans: Pareto local search, and blending."""

from netfront.compiled import kernel
from netfront.compiled.random import below, chance
from netfront.core.arrays import Ints
from netfront.problems.routing.auto.candidates import renew_demand
from netfront.problems.routing.auto.negotiation import Negotiation
from netfront.problems.routing.auto.tuning import TUNING
from netfront.problems.routing.state import evaluate, load_genes, may_take, reroute
from netfront.search.archive import genes_of, is_full, offer
from netfront.search.dominance import WORSE


@kernel
def search_locally(negotiation: Negotiation, until: int) -> None:
    """Move single large demands in plans of the front, until `evaluations` is `until` or the archive full."""
    random = negotiation.random
    archive = negotiation.archive
    routes = negotiation.pricing.routes
    while negotiation.evaluations < until and not is_full(archive):
        if negotiation.evaluations % TUNING.trials_per_plan == 0:
            load_genes(routes, genes_of(archive, below(random, archive.size)))
        negotiation.evaluations += 1
        demand = negotiation.turn_order[below(random, negotiation.large_count)]
        former_path = routes.path[demand]
        reroute(routes, demand, _draw_path(negotiation, demand))
        evaluate(routes)
        is_dominated = offer(archive, routes.values, routes.path) == WORSE
        if is_dominated and not chance(random, TUNING.keep_dominated_chance):
            reroute(routes, demand, former_path)


@kernel
def _draw_path(negotiation: Negotiation, demand: int) -> int:
    """Draw a path for a demand to try: one of its candidates or, now and then, its current path."""
    candidates = negotiation.candidates
    random = negotiation.random
    routes = negotiation.pricing.routes
    if chance(random, TUNING.new_path_chance):
        renew_demand(candidates, demand, TUNING.new_path_noise)
    candidate = candidates.paths[demand, below(random, candidates.count[demand])]
    current_path = routes.demands.current_path[demand]
    if may_take(routes, demand, current_path) and chance(random, TUNING.return_chance):
        return current_path
    return candidate


@kernel
def blend(negotiation: Negotiation, goal: Ints, steps: int, until: int) -> None:
    """Offer the plans on the way from the present one to `goal`, each with a further share of its paths.

    With many small demands, their values lie on the line between the two plans, as those of split flows
    would. The last step is left out, because it would only arrive at `goal`.
    """
    routes = negotiation.pricing.routes
    for step in range(steps - 1):
        if negotiation.evaluations >= until or is_full(negotiation.archive):
            return
        for demand in range(step, len(goal), steps):
            reroute(routes, demand, goal[demand])
        evaluate(routes)
        offer(negotiation.archive, routes.values, routes.path)
        negotiation.evaluations += 1
