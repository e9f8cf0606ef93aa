"""Numba's types for the annotations of kernels and structs, and how a struct's fields lie in memory.

A struct is a block of 8-byte words, and each field takes whole words:

- A number or a flag takes one word.
- An array takes the address of its data, and then its length along each axis.
- Another struct takes its address.
- A list of structs takes the address of a block that holds their number, and then their addresses.
- A kernel takes the address of its machine code, and then the address of its state.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, get_args, get_origin

import numba
import numpy as np
from numba import types
from numba.core.typing import templates

WORD_BYTES = 8
_SCALAR_TYPES = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}


class FieldLayout(NamedTuple):
    """Where a field lies in its struct, and what it holds."""

    offset: int
    """The number of bytes before the field."""
    field_type: Any
    """Numba's type for the field. For a field that holds a kernel, this is the signature of a call."""


class StructType(types.Type):
    """Numba's type for one Struct class, with the layout of each of its fields."""

    def __init__(self, name: str, fields: dict[str, FieldLayout]) -> None:
        self.fields = fields
        super().__init__(name)


class StructListType(types.Type):
    """Numba's type for a list of structs of one class."""

    def __init__(self, item_type: StructType) -> None:
        self.item_type = item_type
        super().__init__(f"list of {item_type}")


def numba_type(annotation: Any) -> Any:
    """Return Numba's type for a Python annotation. For a `Callable`, that is a signature."""
    origin = get_origin(annotation)
    if origin is Callable:
        parameters, result = get_args(annotation)
        return_type = numba_type(result or type(None))
        return return_type(*map(numba_type, parameters))
    if origin is tuple:
        return types.Tuple([numba_type(item) for item in get_args(annotation)])
    if origin is list:
        return StructListType(numba_type(*get_args(annotation)))
    is_array = hasattr(annotation, "__metadata__")
    if is_array:
        dtype, dimensions = annotation.__metadata__
        return types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C")
    if annotation in _SCALAR_TYPES:
        return _SCALAR_TYPES[annotation]
    return annotation._numba_type_


def is_scalar(field_type: Any) -> bool:
    """Whether a field holds a number or a flag."""
    return isinstance(field_type, types.Number | types.Boolean)


def is_kernel(field_type: Any) -> bool:
    """Whether a field holds a kernel, which it does if it is annotated as a `Callable`."""
    return isinstance(field_type, templates.Signature)


def word_count(field_type: Any) -> int:
    """Return the number of words that a field takes in its struct."""
    if isinstance(field_type, types.Array):
        return 1 + field_type.ndim
    return 2 if is_kernel(field_type) else 1
