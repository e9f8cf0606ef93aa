"""One greedy step: the best of many metrics, each tried on the watched routers by its difference.

A plan's penalty is the weighted sum of (utilisation / peak)^p over channels, periods and watched routers: a
maximum alone would be flat almost everywhere.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance, weighted
from netfront.core.arrays import NONE, Floats, Ints, IntTable, Longs, zero_ints
from netfront.forwarding.traffic.rerouting import begin_change, change_arc, try_for_targets
from netfront.forwarding.traffic.state import Routers, total_delay
from netfront.problems.igp_metrics.auto.tuning import TUNING
from netfront.problems.igp_metrics.auto.watching import Watch, is_in_use, power
from netfront.problems.igp_metrics.moves import draw_changed_link
from netfront.problems.igp_metrics.state import is_changed, link_metrics
from netfront.problems.igp_metrics.ties import arc_of_channel, draw_relief, draw_step

LINK, METRIC, REVERSE_METRIC = range(3)
"""A move sets a link's two metrics."""


class Stepper(Struct):
    """What the present episode seeks, and the best moves of the step in hand."""

    watch: Watch
    random: Random
    # The penalty's terms. With a scale of 0, a term does not count.
    usual_scale: float = 0.0  # one over the utilisation that counts as 1, with no failure
    failure_scale: float = 0.0
    per_mean_delay: float = 0.0

    weight: Floats  # of each channel
    penalty: Floats  # of each of the watched routers
    penalty_below: Floats  # running sums over their channels, to draw busy ones by
    flow: Floats
    tried: Longs  # a hash table, so that no move is tried twice in a step
    peak: float = 0.0  # of the flows last judged

    best: Ints  # the move that gains most
    best_gain: float = 0.0
    lowest: Ints  # the move that leaves the least peak
    lowest_peak: float = 0.0
    evaluations: int = 0

    promising: IntTable  # moves that gained in recent steps, in a ring
    promising_count: int = 0


def new_stepper(watch: Watch, random: Random) -> Stepper:
    intact = watch.state.simulation.intact
    return Stepper(
        watch=watch,
        random=random,
        weight=np.ones(len(intact[0].igp.capacity)),
        penalty=np.zeros(len(watch.routers)),
        penalty_below=np.zeros(len(watch.routers) * len(intact[0].igp.capacity)),
        flow=np.zeros(max(len(routers.flow) for routers in intact)),
        tried=np.zeros(TUNING.tried_moves, np.int64),
        promising=zero_ints(TUNING.promising_moves, 3),
        best=zero_ints(3),
        lowest=zero_ints(3),
    )


@kernel
def _judge(stepper: Stepper, place: int, flow: Floats, by_channel: Floats) -> float:
    """The penalty of some flows on one of the watched routers. It sets `peak`, and fills any `by_channel`."""
    watch, routers = stepper.watch, stepper.watch.routers[place]
    igp, periods, is_intact = routers.igp, len(routers.lost), place < len(watch.state.simulation.intact)
    scale, total, peak = max(stepper.failure_scale, stepper.usual_scale * is_intact), 0.0, 0.0
    for channel in range(len(igp.capacity)):
        per_flow = scale / igp.capacity[channel] * (routers.metric[igp.channel_arc[channel]] < np.inf)
        for period in range(periods):
            share = (flow[channel * periods + period] + igp.load[channel]) * per_flow
            if share > TUNING.negligible_share:
                total += stepper.weight[channel] * power(watch, share)
                peak = max(peak, share)
        if len(by_channel):
            by_channel[channel] = total
    stepper.peak = peak
    if is_intact and stepper.per_mean_delay:
        total += stepper.per_mean_delay * total_delay(routers, flow) / watch.state.offered
    return total


@kernel
def begin_step(stepper: Stepper) -> float:
    """Judge the plan as it is. Returns its penalty."""
    watch, channels = stepper.watch, len(stepper.weight)
    total = running = peak = 0.0
    for place in range(len(watch.routers)):
        by_channel = stepper.penalty_below[place * channels : (place + 1) * channels]
        by_channel.fill(0.0)
        stepper.penalty[place] = 0.0
        if is_in_use(watch, place):
            stepper.penalty[place] = _judge(stepper, place, watch.routers[place].flow, by_channel)
            total, peak = total + stepper.penalty[place], max(peak, stepper.peak)
        for channel in range(channels):
            by_channel[channel] += running
        running = by_channel[-1]
    stepper.tried.fill(NONE)
    stepper.best[LINK] = stepper.lowest[LINK] = NONE
    stepper.best_gain, stepper.lowest_peak = -np.inf, peak
    return total


@kernel
def _remember(stepper: Stepper, link: int, metric: int, reverse_metric: int) -> None:
    for known in stepper.promising[: stepper.promising_count]:
        if known[LINK] == link and known[METRIC] == metric and known[REVERSE_METRIC] == reverse_metric:
            return
    move = stepper.promising[stepper.promising_count % len(stepper.promising)]
    move[LINK], move[METRIC], move[REVERSE_METRIC] = link, metric, reverse_metric
    stepper.promising_count += 1


@kernel
def _gain_on(stepper: Stepper, place: int, link: int, metrics: tuple[int, int], stages: int) -> float:
    """A move's gain on one of the watched routers. It is minus infinity if an early stage looks hopeless."""
    change, routers = stepper.watch.state.simulation.change, stepper.watch.routers[place]
    flow, gain, first = stepper.flow[: len(routers.flow)], 0.0, below(stepper.random, stages)
    copy(flow, routers.flow)
    begin_change(change, routers)
    change_arc(change, 2 * link, metrics[0])
    change_arc(change, 2 * link + 1, metrics[1])
    tolerated = TUNING.tolerated_loss * stepper.penalty[place]
    for stage in range(stages):
        if gain < max(stepper.best_gain, 0) * (stage - 1) / stages - tolerated:
            return -np.inf
        try_for_targets(change, routers, flow, (first + stage) % stages, stages)
        gain = stepper.penalty[place] - _judge(stepper, place, flow, flow[:0])
    return gain


@kernel
def _try(stepper: Stepper, link: int, metric: int, reverse_metric: int, first: int, must_gain: bool) -> None:
    """Judge a move, from the routers that it is meant for on. If it `must_gain`, a loss ends that early."""
    watch, gain, peak = stepper.watch, 0.0, 0.0
    stepper.evaluations += 1
    for turn in range(len(watch.routers)):
        place = (first + turn) % len(watch.routers)
        if is_in_use(watch, place):
            stages = TUNING.stages if must_gain and turn == 0 else 1
            gain += _gain_on(stepper, place, link, (metric, reverse_metric), stages)
            peak = max(peak, stepper.peak)
            if must_gain and gain <= 0:
                return
    if must_gain and gain > TUNING.promising_share * stepper.best_gain:
        _remember(stepper, link, metric, reverse_metric)
    if gain > stepper.best_gain:
        stepper.best_gain = gain
        stepper.best[LINK], stepper.best[METRIC], stepper.best[REVERSE_METRIC] = link, metric, reverse_metric
    if peak < stepper.lowest_peak:
        stepper.lowest_peak = peak
        stepper.lowest[LINK], stepper.lowest[METRIC], stepper.lowest[REVERSE_METRIC] = (
            link,
            metric,
            reverse_metric,
        )


@kernel
def _draw(stepper: Stepper, routers: Routers, busy_channel: int, may_add: bool) -> tuple[int, int]:
    """An arc and a metric for it, or NONE for the arc."""
    state, random = stepper.watch.state, stepper.random
    if stepper.promising_count and may_add and chance(random, TUNING.recall_chance):
        move = stepper.promising[below(random, min(stepper.promising_count, len(stepper.promising)))]
        way = not routers.igp.is_directed and chance(random, 0.5)
        arc, metric = 2 * move[LINK] + way, int(move[METRIC + way])
        return NONE if metric == state.metric[arc] else arc, metric
    if chance(random, TUNING.relief_chance if may_add else TUNING.retuning_relief_chance):
        return draw_relief(
            state.simulation.change, routers, random, arc_of_channel(routers.igp, random, busy_channel)
        )
    link = below(random, len(state.is_free)) if may_add else draw_changed_link(state, random)
    return draw_step(state.simulation.change, routers, random, link)


@kernel
def try_metrics(stepper: Stepper, count: int, may_add: bool) -> None:
    """Draw and try up to so many moves. Unless it `may_add` a change, only changed links get new metrics."""
    watch, state, random = stepper.watch, stepper.watch.state, stepper.random
    channels, end = len(stepper.weight), stepper.evaluations + count
    for _ in range(count * TUNING.draws_per_try):
        if stepper.evaluations == end:
            return
        place, channel = divmod(weighted(random, stepper.penalty_below), channels)
        place = place if is_in_use(watch, place) else 0
        arc, metric = _draw(stepper, watch.routers[place], channel, may_add)
        if arc == NONE or not state.is_free[arc >> 1] or not 1 <= metric <= state.max_metric:
            continue
        metrics = link_metrics(state, arc, metric)
        key = (((arc >> 1) << 24 | metrics[0]) << 24) | metrics[1]
        bucket = key % len(stepper.tried)
        if stepper.tried[bucket] != key and (may_add or is_changed(state, arc >> 1)):
            stepper.tried[bucket] = key
            _try(stepper, arc >> 1, metrics[0], metrics[1], place, True)


@kernel
def try_reverts(stepper: Stepper, links: Ints) -> None:
    todays = stepper.watch.state.todays
    for link in links:
        _try(stepper, link, todays[2 * link], todays[2 * link + 1], 0, False)
