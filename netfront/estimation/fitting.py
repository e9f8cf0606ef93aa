"""The non-negative traffic that explains some measurements and is nearest to a prior guess.

This is tomogravity (Zhang, Roughan, Duffield and Greenberg, 2003) with relative entropy as the distance, so
no demand can go below zero. Each measurement gets a Lagrange multiplier. A pair's traffic is its prior times
the exponential of a weighted sum: the multipliers of the measurements that count it. Newton's method finds
the multipliers, by minimising the dual function.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve
from scipy.sparse import csr_array, diags_array

from netfront.core.arrays import Floats, FloatTable

_LARGEST_EXPONENT = 100
"""The cap on a pair's exponent, so that a step which overshoots cannot overflow."""


class FitTuning(NamedTuple):
    """The values that say how closely the fit follows the measurements, and when it stops."""

    tolerance: float = 2e-4
    """The share by which a measurement may be missed for each unit of its multiplier. This keeps the
    multipliers finite when measurements contradict each other."""
    least_measurement_share: float = 1e-3
    """A measurement below this share of the mean gets the tolerance of one that is so large, so that even a
    measurement of zero has some."""
    most_steps: int = 100
    """The largest number of Newton steps. Consistent measurements take about ten."""
    least_gain: float = 1e-11
    """The fit stops when the next step promises to gain less than this share of all traffic."""
    most_halvings: int = 40
    """The largest number of times that a step is halved because it overshoots."""


TUNING = FitTuning()


def fit_traffic(shares: csr_array, measured: Floats, prior: Floats) -> Floats:
    """Return the traffic of each pair that explains `measured` and is nearest to `prior`.

    `shares` has a row for each measurement, with the share of each pair's traffic that it counts.
    """
    slack = TUNING.tolerance * np.maximum(measured, TUNING.least_measurement_share * measured.mean())

    def traffic_and_dual(multipliers: Floats) -> tuple[Floats, float]:
        exponents = (multipliers @ shares).clip(max=_LARGEST_EXPONENT)
        traffic = prior * np.exp(exponents)
        dual = traffic.sum() - multipliers @ (measured - slack * multipliers / 2)
        return traffic, dual

    multipliers = np.zeros(len(measured))
    traffic, dual = traffic_and_dual(multipliers)
    for _ in range(TUNING.most_steps):
        misfit = measured - slack * multipliers - shares @ traffic
        hessian = (shares @ diags_array(traffic) @ shares.T).toarray() + np.diag(slack)
        step = _newton_step(hessian, misfit)
        if step @ misfit < TUNING.least_gain * traffic.sum():
            break
        for _ in range(TUNING.most_halvings):
            dual_after_step = traffic_and_dual(multipliers + step)[1]
            if dual_after_step < dual:
                break
            step /= 2
        multipliers += step
        traffic, dual = traffic_and_dual(multipliers)
    return traffic


def _newton_step(hessian: FloatTable, misfit: Floats) -> Floats:
    """Solve `hessian @ step = misfit`, scaled to a unit diagonal because measurements vary in size."""
    scale = hessian.diagonal() ** -0.5
    scaled_hessian = scale * hessian * scale[:, None]
    return scale * solve(scaled_hessian, scale * misfit, assume_a="pos")
