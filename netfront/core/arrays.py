"""The array types of the project, and functions that make such arrays.

Each type is annotated with its element type and its number of dimensions, from which kernels are compiled.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Ints = Annotated[NDArray[Any], "int32", 1]
Longs = Annotated[NDArray[Any], "int64", 1]
Shorts = Annotated[NDArray[Any], "int16", 1]
Floats = Annotated[NDArray[Any], "float64", 1]
Flags = Annotated[NDArray[Any], "bool", 1]
IntTable = Annotated[NDArray[Any], "int32", 2]
LongTable = Annotated[NDArray[Any], "int64", 2]
ShortTable = Annotated[NDArray[Any], "int16", 2]
FloatTable = Annotated[NDArray[Any], "float64", 2]

NONE = -1
"""The value that means "no such index" wherever an index is expected."""


def ints(values: ArrayLike) -> Ints:
    """Return the values as the contiguous int32 array that kernels take. It is a copy only if need be."""
    return np.ascontiguousarray(values, np.int32)


def floats(values: ArrayLike) -> Floats:
    """Return the values as the contiguous float64 array that kernels take. It is a copy only if need be."""
    return np.ascontiguousarray(values, np.float64)


def zero_ints(*shape: int) -> Ints:
    return np.zeros(shape, np.int32)


def no_indices(*shape: int) -> Ints:
    """Return an array of indices in which every entry is NONE."""
    return np.full(shape, NONE, np.int32)


def offsets(lengths: ArrayLike) -> Ints:
    """Return where lists of these lengths start once they are concatenated, and then their total length."""
    return ints(np.concatenate([[0], np.cumsum(lengths)]))


def arrays_named(names: str, shape: int | tuple[int, ...], dtype: DTypeLike = float) -> dict[str, Any]:
    """Return an array of zeros for each of the space-separated names, to fill a struct's scratch fields."""
    return {name: np.zeros(shape, dtype) for name in names.split()}
