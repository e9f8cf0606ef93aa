"""The formulas of the test functions.

DTLZ1 to 7 are numbered as in Smith and others (2008), and F1 to F5 are those of Knowles and Corne (1999).
The names are those of the papers: `x` holds the variables, each between 0 and 1, and `f` the objectives. In a
DTLZ function, `g` measures the distance from the true front.
"""

import math
from typing import NamedTuple

from netfront.compiled import kernel
from netfront.core.arrays import Floats


class Dimensions(NamedTuple):
    """The number of variables and of objectives that a test function has."""

    variables: int
    objectives: int


FUNCTIONS = {
    "dtlz1": Dimensions(variables=7, objectives=3),
    "dtlz2": Dimensions(variables=12, objectives=3),
    "dtlz3": Dimensions(variables=12, objectives=3),
    "dtlz4": Dimensions(variables=12, objectives=3),
    "dtlz5": Dimensions(variables=12, objectives=3),
    "dtlz6": Dimensions(variables=22, objectives=3),
    "dtlz7": Dimensions(variables=30, objectives=3),
    "f1": Dimensions(variables=1, objectives=1),
    "f2": Dimensions(variables=1, objectives=2),
    "f3": Dimensions(variables=1, objectives=2),
    "f4": Dimensions(variables=2, objectives=2),
    "f5": Dimensions(variables=16, objectives=2),
}
FUNCTION_NUMBERS = {name: number for number, name in enumerate(FUNCTIONS)}
"""The number by which a kernel is told which function to evaluate."""
DTLZ1 = FUNCTION_NUMBERS["dtlz1"]
DTLZ2 = FUNCTION_NUMBERS["dtlz2"]
DTLZ3 = FUNCTION_NUMBERS["dtlz3"]
DTLZ4 = FUNCTION_NUMBERS["dtlz4"]
DTLZ5 = FUNCTION_NUMBERS["dtlz5"]
DTLZ6 = FUNCTION_NUMBERS["dtlz6"]
DTLZ7 = FUNCTION_NUMBERS["dtlz7"]
F1 = FUNCTION_NUMBERS["f1"]
F2 = FUNCTION_NUMBERS["f2"]
F3 = FUNCTION_NUMBERS["f3"]
F4 = FUNCTION_NUMBERS["f4"]

_RIGHT_ANGLE = math.pi / 2
_DTLZ4_BIAS = 100.0
"""The power to which DTLZ4 raises its first two variables, which crowds random points towards one corner."""
_F5_SYMBOLS = 16


@kernel
def evaluate_function(function: int, x: Floats, f: Floats) -> None:
    """Fill `f` with a function's objectives at `x`, and then with the breach of its constraints."""
    f.fill(0.0)
    if function == DTLZ1:
        _dtlz1(x, f)
    elif function in (DTLZ2, DTLZ3, DTLZ4, DTLZ5):
        _dtlz2_to_5(function, x, f)
    elif function == DTLZ6:
        _dtlz6(x, f)
    elif function == DTLZ7:
        _dtlz7(x, f)
    elif function in (F1, F2, F3):
        _f1_to_3(function, x, f)
    elif function == F4:
        _f4(x, f)
    else:
        _f5(x, f)


@kernel
def _mean(x: Floats) -> float:
    total = 0.0
    for value in x:
        total += value
    return total / len(x)


@kernel
def _smooth_distance(x: Floats) -> float:
    """Return the `g` of DTLZ2, 4 and 5, whose only minimum is where every variable is one half."""
    g = 0.0
    for value in x:
        offset = value - 0.5
        g += offset * offset
    return g


@kernel
def _rippled_distance(x: Floats) -> float:
    """Return the `g` of DTLZ1 and 3, whose many local minima make false fronts."""
    g = 0.0
    for value in x:
        offset = value - 0.5
        g += 100 * (1 + offset * offset - math.cos(20 * math.pi * offset))
    return g


@kernel
def _dtlz1(x: Floats, f: Floats) -> None:
    """Evaluate DTLZ1. Its front is a triangle, on which the first two variables choose a point."""
    g = _rippled_distance(x[2:])
    f[0] = x[0] * x[1] * (1 + g) / 2
    f[1] = x[0] * (1 - x[1]) * (1 + g) / 2
    f[2] = (1 - x[0]) * (1 + g) / 2


@kernel
def _dtlz2_to_5(function: int, x: Floats, f: Floats) -> None:
    """Evaluate one of DTLZ2 to 5. Its front lies on the unit sphere; the first two variables are angles."""
    g = _rippled_distance(x[2:]) if function == DTLZ3 else _smooth_distance(x[2:])
    power = _DTLZ4_BIAS if function == DTLZ4 else 1.0
    elevation = x[0] ** power * _RIGHT_ANGLE
    azimuth = x[1] ** power * _RIGHT_ANGLE
    if function == DTLZ5:
        # Where g is 0 this angle is fixed, so the front is a curve.
        azimuth = _RIGHT_ANGLE * (1 + 2 * g * x[1]) / (2 * (1 + g))
    radius = 1 + g
    f[0] = radius * math.cos(elevation) * math.cos(azimuth)
    f[1] = radius * math.cos(elevation) * math.sin(azimuth)
    f[2] = radius * math.sin(elevation)


@kernel
def _dtlz6(x: Floats, f: Floats) -> None:
    """Evaluate DTLZ6, whose front has four separate parts. It is the usual DTLZ7, less the 1 in its `g`."""
    g = 9 * _mean(x[2:])
    first_wave = x[0] * (1 + math.sin(3 * math.pi * x[0]))
    second_wave = x[1] * (1 + math.sin(3 * math.pi * x[1]))
    f[0] = x[0]
    f[1] = x[1]
    f[2] = 3 * (1 + g) - first_wave - second_wave


@kernel
def _dtlz7(x: Floats, f: Floats) -> None:
    """Evaluate DTLZ7, whose front is shaped by three constraints. It is usually numbered DTLZ8."""
    f[0] = _mean(x[:10])
    f[1] = _mean(x[10:20])
    f[2] = _mean(x[20:])
    breach = max(1 - f[2] - 4 * f[0], 0.0)
    breach += max(1 - f[2] - 4 * f[1], 0.0)
    breach += max(1 - 2 * f[2] - f[0] - f[1], 0.0)
    f[3] = breach


@kernel
def _f1_to_3(function: int, x: Floats, f: Floats) -> None:
    """Evaluate one of Schaffer's functions F1 to F3, whose one variable is scaled to run from -10 to 10."""
    value = 20 * x[0] - 10
    if function == F1:
        f[0] = value * value
    elif function == F2:
        f[0] = value * value
        f[1] = (value - 2) ** 2
    else:
        f[0] = _f3_zigzag(value)
        f[1] = (value - 5) ** 2


@kernel
def _f3_zigzag(value: float) -> float:
    """Return the first objective of F3, whose two valleys split the front in two."""
    if value <= 1:
        return -value
    if value <= 3:
        return value - 2
    return abs(value - 4)


@kernel
def _f4(x: Floats, f: Floats) -> None:
    """Evaluate F4, whose two variables are scaled to run from -4 to 4."""
    first = 8 * x[0] - 4
    second = 8 * x[1] - 4
    f[0] = 1 - math.exp(-((first - 1) ** 2) - (second + 1) ** 2)
    f[1] = 1 - math.exp(-((first + 1) ** 2) - (second - 1) ** 2)


@kernel
def _f5(x: Floats, f: Floats) -> None:
    """Evaluate F5, which counts the steps between adjacent symbols that are not +1, and that are not -1."""
    for index in range(len(x) - 1):
        step = _f5_symbol(x[index + 1]) - _f5_symbol(x[index])
        if step != 1:
            f[0] += 1
        if step != -1:
            f[1] += 1


@kernel
def _f5_symbol(variable: float) -> int:
    """Return the symbol that a variable of F5 stands for."""
    return min(int(_F5_SYMBOLS * variable), _F5_SYMBOLS - 1)
