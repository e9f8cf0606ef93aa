"""Structs: mutable records that Python and kernels share.

A struct is a block of memory, and a kernel receives its address. Compared with a tuple of arrays this
costs no reference counting, keeps calls cheap, and lets a field hold another kernel: an algorithm is then
compiled once, not once for each problem.

This module is how Python uses a struct. `lowering.py` is how kernels do, and `numba_types.py` has the layout.
"""

from functools import cached_property
from typing import Any, ClassVar, dataclass_transform, get_type_hints

import numba
import numpy as np

from netfront.compiled.lowering import register_kernel_field
from netfront.compiled.numba_types import (
    WORD_BYTES,
    FieldLayout,
    StructListType,
    StructType,
    is_kernel,
    is_scalar,
    numba_type,
    word_count,
)


@dataclass_transform(kw_only_default=True)
class Struct:
    """The base class of records that kernels work on. Declare the fields as in a dataclass.

    A field may be a number, a flag, one of the arrays of `netfront.core.arrays`, or another struct.
    It may also be a `list` of structs, which a kernel can index and take the `len` of.
    A `Callable` field takes `functools.partial(some_kernel, its_state)`.
    """

    _numba_type_: ClassVar[StructType]
    _byte_count: ClassVar[int]
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        """Lay out the declared fields one after another, and give the class a property for each."""
        hints = get_type_hints(cls, include_extras=True)
        fields = {}
        cls._byte_count = 0
        cls._defaults = {}
        for name in cls.__annotations__:
            field_type = numba_type(hints[name])
            layout = FieldLayout(cls._byte_count, field_type)
            fields[name] = layout
            cls._byte_count += WORD_BYTES * word_count(field_type)
            if name in vars(cls):
                cls._defaults[name] = getattr(cls, name)
            if is_scalar(field_type):
                setattr(cls, name, _scalar_property(layout))
            else:
                setattr(cls, name, _reference_property(name, layout))
            if is_kernel(field_type):
                register_kernel_field(name)
        cls._numba_type_ = StructType(f"{cls.__module__}.{cls.__qualname__}", fields)

    def __init__(self, **values: Any) -> None:
        self._memory = np.zeros(self._byte_count, np.uint8)
        self._referents: dict[str, Any] = {}
        """The objects whose addresses are in the struct's memory. Holding them here keeps them alive."""
        values = self._defaults | values
        if mismatched := values.keys() ^ self._numba_type_.fields.keys():
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {sorted(mismatched)}")
        for name, value in values.items():
            setattr(self, name, value)

    @cached_property
    def _address(self) -> int:
        """The address of the struct's memory. Its first use compiles the kernels in the struct's fields."""
        for name, layout in self._numba_type_.fields.items():
            if is_kernel(layout.field_type):
                self._bind_kernel(name)
        return self._memory.ctypes.data

    def _bind_kernel(self, name: str) -> None:
        """Compile the kernel of a `Callable` field, and write its address and that of its state."""
        offset = self._numba_type_.fields[name].offset
        bound_kernel = self._referents[name]
        (state,) = bound_kernel.args
        self._write_words(offset, [bound_kernel.func.address(), state._address])

    def _write_words(self, offset: int, words: list[int]) -> None:
        end = offset + WORD_BYTES * len(words)
        self._memory[offset:end].view(np.int64)[:] = words


def _scalar_property(layout: FieldLayout) -> property:
    """Return the property through which Python reads and writes a number or a flag in a struct's memory."""
    dtype = np.dtype(str(layout.field_type))
    own_bytes = slice(layout.offset, layout.offset + dtype.itemsize)

    def read(struct: Struct) -> Any:
        return struct._memory[own_bytes].view(dtype).item()

    def write(struct: Struct, value: Any) -> None:
        struct._memory[own_bytes].view(dtype).fill(value)

    return property(read, write)


def _reference_property(name: str, layout: FieldLayout) -> property:
    """Return the property for a field that refers to an array, a struct, a list of structs or a kernel."""
    offset, field_type = layout

    def read(struct: Struct) -> Any:
        return struct._referents[name]

    def write(struct: Struct, value: Any) -> None:
        if isinstance(field_type, StructListType):
            addresses = [word for item in value for word in _checked_words(name, field_type.item_type, item)]
            block = np.array([len(value), *addresses], np.int64)
            struct._referents[f"{name} block"] = block
            struct._write_words(offset, [block.ctypes.data])
        else:
            struct._write_words(offset, _checked_words(name, field_type, value))
        struct._referents[name] = value
        # `_address` binds the kernels only once, so a kernel that is assigned later must be bound here.
        is_in_use = "_address" in vars(struct)
        if is_in_use and is_kernel(field_type):
            struct._bind_kernel(name)

    return property(read, write)


def _checked_words(name: str, field_type: Any, value: Any) -> list[int]:
    """Return the words that stand for an array or a struct. Raises TypeError for a value of a wrong type.

    A kernel is only checked here. Its words are written once it is compiled, by `Struct._bind_kernel`.
    """
    if numba.config.DISABLE_JIT:
        return []
    if is_kernel(field_type):
        (state,) = value.args
        expected_signature = field_type.return_type(state._numba_type_, *field_type.args)
        if value.func.signature != expected_signature:
            raise TypeError(f"{name} must take its state and {field_type}")
        return []
    if numba.typeof(value) != field_type:
        raise TypeError(f"{name} must be {field_type}, not {numba.typeof(value)}")
    if isinstance(field_type, StructType):
        return [value._address]
    return [value.ctypes.data, *value.shape]
