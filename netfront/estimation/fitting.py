"""The non-negative traffic nearest to a guess that explains some measurements.

This is tomogravity (Zhang, Roughan, Duffield and Greenberg, 2003) with relative entropy as the distance, so
no demand can go below zero. Each measurement gets a multiplier, and a pair's traffic is its guess times the
exponential of the multipliers that it meets. Newton's method finds them.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve
from scipy.sparse import csr_array, diags_array

from netfront.core.arrays import Floats


class FitTuning(NamedTuple):
    """How closely measurements are believed, and when to stop."""

    tolerance: float = 2e-4
    """A measurement is missed by this share for each unit of its multiplier, so contradictions do no harm."""
    least_share: float = 1e-3
    """Of the mean measurement: smaller ones get the tolerance of one so large."""
    most_steps: int = 100
    """Of Newton's method. Consistent measurements take about ten."""
    least_gain: float = 1e-11
    """A step that promises less than this share of all traffic is the last."""
    most_halvings: int = 40
    """Of a step that overshoots."""


TUNING = FitTuning()


def fit(shares: csr_array, measured: Floats, guess: Floats) -> Floats:
    """`shares` has a row for each measurement, with the share of each pair's traffic that it counts."""
    slack = TUNING.tolerance * np.maximum(measured, TUNING.least_share * measured.mean())

    def traffic_and_dual(multipliers: Floats) -> tuple[Floats, float]:
        traffic = guess * np.exp((multipliers @ shares).clip(max=100))
        return traffic, traffic.sum() - multipliers @ (measured - slack * multipliers / 2)

    multipliers = np.zeros(len(measured))
    traffic, dual = traffic_and_dual(multipliers)
    for _ in range(TUNING.most_steps):
        misfit = measured - slack * multipliers - shares @ traffic
        curvature = (shares @ diags_array(traffic) @ shares.T).toarray() + np.diag(slack)
        scale = curvature.diagonal() ** -0.5
        step = scale * solve(scale * curvature * scale[:, None], scale * misfit, assume_a="pos")
        if step @ misfit < TUNING.least_gain * traffic.sum():
            break
        for _ in range(TUNING.most_halvings):
            if traffic_and_dual(multipliers + step)[1] < dual:
                break
            step /= 2
        multipliers += step
        traffic, dual = traffic_and_dual(multipliers)
    return traffic
