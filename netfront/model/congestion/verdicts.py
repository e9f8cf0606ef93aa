"""Whether any routing could bring each of a plan's congested channels under its target.

A channel needs capacity if it lies in a cut that is too full in some scenario. It does not if every scenario
has a witness: a flow in which it is under the target, and no channel is above both the target and its load
in the plan. A scenario has one witness for all its channels, so they can all be relieved at once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Floats
from netfront.core.documents import examples_of
from netfront.graph.cuts import MOST_NAMED, in_percent, link_ids_of
from netfront.graph.relief import Relief, channels_above
from netfront.graph.spreading import Spreading, excess_curve
from netfront.graph.work import Work
from netfront.model.congestion.scenarios import Loaded, Proof, Survey


class VerdictTuning(NamedTuple):
    """How much work goes into the verdicts for one target. It is counted in visits to arcs."""

    detour_work: float = 200e6
    """The work for going through the scenarios, with detours and cuts from the plan's own loads."""
    spreading_work: float = 50e6
    """The work for routing all traffic afresh, in the scenarios that detours and cuts leave in doubt."""
    rounds: tuple[int, ...] = (2, 2, 4, 4, 8, 12, 16, 32, 48, 64)
    """The rounds of spreading before each new look for a witness or a cut."""
    first_softness: float = 0.1
    """In the first round, a price grows e-fold over this share of a channel's limit."""
    most_margin: float = 6.0
    """The farthest that a channel's aim lies below its limit, as a multiple of the softness."""
    hardening: float = 0.6
    """The softness is divided by the round's number to this power."""


TUNING = VerdictTuning()


class Verdict(NamedTuple):
    """The answer for one channel, in the fields that a plan's details have for it."""

    needs_capacity: bool | None
    reason: str
    cut: list[str]


@dataclass
class _Doubt:
    """A scenario, and the channels that its best witness so far leaves above the target."""

    loaded: Loaded
    channels: list[int]
    is_given_up: bool = False
    """Whether all rounds were run, so that it is not for lack of work that the doubt remains."""


class Verdicts:
    """The verdicts on one configuration and one target. Building it does all the work."""

    def __init__(
        self, survey: Survey, target: float, with_failures: bool, work: float = TUNING.detour_work
    ) -> None:
        self.scenarios = survey.scenarios
        self.target = target
        self._percent = in_percent(target)
        self.allowed = target * survey.capacity
        self._work = Work(work)
        self._relief = Relief(self.scenarios.graph, self._work)
        self._proofs: dict[int, Proof] = {}
        self._doubts: list[_Doubt] = []
        self._has_seen_all = self._go_through(survey, with_failures)
        self._work.left = TUNING.spreading_work
        self._settle_doubts()

    def of(self, channel: int) -> Verdict:
        """The verdict on a channel that is above the target."""
        if channel in self._proofs:
            return self._proven(self._proofs[channel])
        doubts = [doubt for doubt in self._doubts if channel in doubt.channels]
        if any(doubt.is_given_up for doubt in doubts):
            when = next(doubt for doubt in doubts if doubt.is_given_up).loaded.scenario.in_words(
                self.scenarios
            )
            reason = (
                f"No routing was found that relieves it {when} along with the other channels, "
                "and no cut that rules one out."
            )
            return Verdict(None, reason, [])
        if doubts or not self._has_seen_all:
            reason = "The check reached its limit on work before it could settle every slot and failure."
            return Verdict(None, reason, [])
        reason = (
            f"Other links have room to bring it under {self._percent}, but that may take a freer routing "
            "than this plan's: one that splits traffic at will, anew in each slot and failure, and at any "
            "delay."
        )
        return Verdict(False, reason, [])

    def _proven(self, proof: Proof) -> Verdict:
        links = link_ids_of(self.scenarios.graph, proof.cut.channels)
        cause = proof.bottleneck(self.scenarios).reason
        if len(links) == 1:
            return Verdict(True, f"No routing brings it under {self._percent}, because {cause}.", links)
        reason = (
            f"No routing keeps all of {examples_of(links, MOST_NAMED)} under {self._percent}, "
            f"because {cause}. At least one of them needs capacity."
        )
        return Verdict(True, reason, links)

    def _go_through(self, survey: Survey, with_failures: bool) -> bool:
        """Try detours and cuts in each scenario. Return whether the work was enough for all of them."""
        for loaded in survey.above(self.target, with_failures, self._work):
            if self._work.is_spent:
                return False
            stuck = self._detour_unproven(loaded, loaded.load.copy())
            # Detours lengthen paths, which fills cuts with traffic that need not cross them.
            self._seek_proofs(loaded, loaded.load, stuck)
            self._seek_single_links(loaded)
            if self._unproven(stuck):
                self._doubts.append(_Doubt(loaded, stuck))
        return True

    def _seek_single_links(self, loaded: Loaded) -> None:
        """Look for a proof of its own, for each channel that is known only to lie in a larger cut."""
        for channel in channels_above(loaded.load, self.allowed).tolist():
            proof = self._proofs.get(channel)
            is_one_of_several = proof is not None and len(proof.cut.channels) > 1
            if is_one_of_several and self._relief.is_only_way(loaded.problem, channel):
                self._prove_with_cuts(loaded, loaded.load, channel)

    def _unproven(self, channels: list[int]) -> list[int]:
        return [channel for channel in channels if channel not in self._proofs]

    def _detour_unproven(self, loaded: Loaded, load: Floats) -> list[int]:
        """Relieve the channels that are not known to need capacity. Return those for which that fails."""
        channels = self._unproven(channels_above(load, self.allowed).tolist())
        return self._relief.detour_all(loaded.problem, load, self._limits(loaded), channels)

    def _seek_proofs(self, loaded: Loaded, load: Floats, channels: list[int]) -> None:
        for channel in channels:
            if channel not in self._proofs and not self._work.is_spent:
                self._prove_with_cuts(loaded, load, channel)

    def _prove_with_cuts(self, loaded: Loaded, load: Floats, channel: int) -> None:
        for cut in self._relief.full_cuts(loaded.problem, load, self.target, channel):
            for member in cut.channels.tolist():
                # The fewer channels a cut has, the more it says about each.
                known = self._proofs.get(member)
                if known is None or len(cut.channels) < len(known.cut.channels):
                    self._proofs[member] = Proof(cut, loaded.scenario)

    def _settle_doubts(self) -> None:
        for doubt in self._doubts:
            if self._work.is_spent:
                return
            if self._unproven(doubt.channels):
                self._spread(doubt)

    def _spread(self, doubt: _Doubt) -> None:
        """Route a scenario's traffic afresh, until that gives a witness or shows the cuts."""
        loaded = doubt.loaded
        spreading = Spreading(loaded.problem, self._work)
        margin = np.zeros(len(self.allowed))
        for rounds in TUNING.rounds:
            limit = self._limits(loaded)
            for _ in range(rounds):
                if self._work.is_spent:
                    return
                softness = TUNING.first_softness / (spreading.rounds + 1) ** TUNING.hardening
                spreading.spread(excess_curve(loaded.problem, limit * (1 - margin), softness * limit))
                # Soft prices leave a tight channel a little above its limit, so its aim is set lower.
                margin = (margin + spreading.load / limit - 1).clip(0, TUNING.most_margin * softness)
            self._try_as_witness(doubt, spreading.load.copy())
            if self._unproven(doubt.channels):
                hot = channels_above(spreading.load, self.allowed).tolist()
                self._seek_proofs(loaded, spreading.load, hot)
            if not self._unproven(doubt.channels):
                return
        doubt.is_given_up = True

    def _limits(self, loaded: Loaded) -> Floats:
        """What a witness aims under. A channel that needs capacity may keep its load in the plan."""
        limit = self.allowed.copy()
        proven = list(self._proofs)
        limit[proven] = np.maximum(limit[proven], loaded.load[proven])
        return limit

    def _try_as_witness(self, doubt: _Doubt, load: Floats) -> None:
        """Mend a flow with detours, and keep it if it harms no channel and leaves fewer in doubt."""
        loaded = doubt.loaded
        harmless = np.maximum(self.allowed, loaded.load)
        limit = self._limits(loaded)
        for channel in channels_above(load, harmless).tolist():
            if not self._relief.detour(loaded.problem, load, limit, channel, harmless[channel]):
                return
        stuck = self._detour_unproven(loaded, load)
        if len(stuck) < len(self._unproven(doubt.channels)):
            doubt.channels = stuck
