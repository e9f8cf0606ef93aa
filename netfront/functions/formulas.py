"""DTLZ1 to 7 as Smith and others (2008) number them, and F1 to F5 of Knowles and Corne (1999)."""

import math

from netfront.compiled import kernel
from netfront.core.arrays import Floats

FUNCTIONS = {  # variables, objectives
    "dtlz1": (7, 3),
    "dtlz2": (12, 3),
    "dtlz3": (12, 3),
    "dtlz4": (12, 3),
    "dtlz5": (12, 3),
    "dtlz6": (22, 3),  # today's DTLZ7, less the 1 in its g
    "dtlz7": (30, 3),  # today's DTLZ8
    "f1": (1, 1),
    "f2": (1, 2),
    "f3": (1, 2),
    "f4": (2, 2),
    "f5": (16, 2),
}
NUMBERS = {name: number for number, name in enumerate(FUNCTIONS)}
"""How a kernel is told which function is meant."""
DTLZ1 = NUMBERS["dtlz1"]
DTLZ2 = NUMBERS["dtlz2"]
DTLZ3 = NUMBERS["dtlz3"]
DTLZ4 = NUMBERS["dtlz4"]
DTLZ5 = NUMBERS["dtlz5"]
DTLZ6 = NUMBERS["dtlz6"]
DTLZ7 = NUMBERS["dtlz7"]
F1 = NUMBERS["f1"]
F2 = NUMBERS["f2"]
F3 = NUMBERS["f3"]
F4 = NUMBERS["f4"]
_QUARTER = math.pi / 2


@kernel
def measure(function: int, x: Floats, f: Floats) -> None:
    """Fill `f` with the objectives, and then the excess over the constraints."""
    f.fill(0.0)
    if function in (DTLZ1, DTLZ2, DTLZ3, DTLZ4, DTLZ5):
        _shell(function, x, f)
    elif function == DTLZ6:
        g = 9 * _mean(x[2:])
        f[0], f[1] = x[0], x[1]
        f[2] = (
            3 * (1 + g)
            - x[0] * (1 + math.sin(3 * math.pi * x[0]))
            - x[1] * (1 + math.sin(3 * math.pi * x[1]))
        )
    elif function == DTLZ7:
        f[0], f[1], f[2] = _mean(x[:10]), _mean(x[10:20]), _mean(x[20:])
        f[3] = (
            max(1 - f[2] - 4 * f[0], 0.0)
            + max(1 - f[2] - 4 * f[1], 0.0)
            + max(1 - 2 * f[2] - f[0] - f[1], 0.0)
        )
    elif function in (F1, F2, F3):
        _schaffer(function, 20 * x[0] - 10, f)
    elif function == F4:
        a, b = 8 * x[0] - 4, 8 * x[1] - 4
        f[0], f[1] = (
            1 - math.exp(-((a - 1) ** 2) - (b + 1) ** 2),
            1 - math.exp(-((a + 1) ** 2) - (b - 1) ** 2),
        )
    else:  # each variable stands for one of 16 symbols
        for place in range(len(x) - 1):
            step = min(int(16 * x[place + 1]), 15) - min(int(16 * x[place]), 15)
            f[0] += step != 1
            f[1] += step != -1


@kernel
def _mean(x: Floats) -> float:
    total = 0.0
    for value in x:
        total += value
    return total / len(x)


@kernel
def _shell(function: int, x: Floats, f: Floats) -> None:
    """DTLZ1 to 5: two variables choose a place on the front, and `g` of the rest is the distance from it."""
    g = 0.0
    for value in x[2:]:
        off = value - 0.5
        g += (
            100 * (1 + off * off - math.cos(20 * math.pi * off))
            if function == DTLZ1 or function == DTLZ3
            else off * off
        )
    if function == DTLZ1:
        f[0], f[1], f[2] = (
            x[0] * x[1] * (1 + g) / 2,
            x[0] * (1 - x[1]) * (1 + g) / 2,
            (1 - x[0]) * (1 + g) / 2,
        )
        return
    power = 100.0 if function == DTLZ4 else 1.0
    up, around = x[0] ** power * _QUARTER, x[1] ** power * _QUARTER
    if function == DTLZ5:
        around = _QUARTER * (1 + 2 * g * x[1]) / (2 * (1 + g))
    f[0], f[1] = (1 + g) * math.cos(up) * math.cos(around), (1 + g) * math.cos(up) * math.sin(around)
    f[2] = (1 + g) * math.sin(up)


@kernel
def _schaffer(function: int, x: float, f: Floats) -> None:
    """F1 to F3, which have one variable."""
    f[0] = x * x
    if function == F2:
        f[1] = (x - 2) ** 2
    elif function == F3:
        f[0] = -x if x <= 1 else x - 2 if x <= 3 else abs(x - 4)
        f[1] = (x - 5) ** 2
