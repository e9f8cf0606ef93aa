"""Mutable records that Python and kernels share.

A record is a block of 8-byte words, and a kernel receives its address. Compared with a tuple of
arrays this costs no reference counting, keeps calls cheap, and lets a field hold another kernel:
an algorithm is then compiled once, not once for each problem.
"""

import operator
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, ClassVar, dataclass_transform, get_args, get_origin, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates
from numba.np.arrayobj import populate_array

WORD = 8
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}


class StructType(types.Type):
    """Numba's view of a Struct class: each field's byte offset and its type or call signature."""

    def __init__(self, name: str, fields: dict[str, tuple[int, Any]]) -> None:
        self.fields = fields
        super().__init__(name)


class StructListType(types.Type):
    """Numba's view of a list of structs: the address of a block with their number, and their addresses."""

    def __init__(self, item: StructType) -> None:
        self.item = item
        super().__init__(f"list of {item}")


def numba_type(annotation: Any) -> Any:
    """Numba's type for a Python annotation."""
    if get_origin(annotation) is Callable:
        parameters, result = get_args(annotation)
        return numba_type(result or type(None))(*map(numba_type, parameters))
    if get_origin(annotation) is tuple:
        return types.Tuple(list(map(numba_type, get_args(annotation))))
    if get_origin(annotation) is list:
        return StructListType(numba_type(*get_args(annotation)))
    if hasattr(annotation, "__metadata__"):
        dtype, rank = annotation.__metadata__
        return types.Array(numba.from_dtype(np.dtype(dtype)), rank, "C")
    return _SCALARS.get(annotation) or annotation._numba_type_


@dataclass_transform(kw_only_default=True)
class Struct:
    """Declare fields as in a dataclass: numbers, the arrays of `netfront.core.arrays`, other structs.

    A field may also be a `list` of structs, which a kernel can index and take the `len` of.
    A `Callable` field takes `functools.partial(some_kernel, its_state)`.
    """

    _numba_type_: ClassVar[StructType]
    _size: ClassVar[int]
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields, cls._size, cls._defaults = {}, 0, {}
        for name in cls.__annotations__:
            kind = numba_type(hints[name])
            fields[name] = cls._size, kind
            if name in vars(cls):
                cls._defaults[name] = getattr(cls, name)
            setattr(cls, name, _field(name, cls._size, kind))
            cls._size += WORD * _word_count(kind)
            if isinstance(kind, templates.Signature):
                extending.lower_builtin(("struct call", name), StructType, types.VarArg(types.Any))(
                    partial(_lower_call, name)
                )
        cls._numba_type_ = StructType(f"{cls.__module__}.{cls.__qualname__}", fields)

    def __init__(self, **values: Any) -> None:
        self._memory = np.zeros(self._size, np.uint8)
        self._referents: dict[str, Any] = {}
        values = self._defaults | values
        if odd := values.keys() ^ self._numba_type_.fields.keys():
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {sorted(odd)}")
        for name, value in values.items():
            setattr(self, name, value)

    @cached_property
    def _address(self) -> int:
        """Asked for when a kernel first needs the struct. Only then are the kernels in it compiled."""
        for name, (_, kind) in self._numba_type_.fields.items():
            if isinstance(kind, templates.Signature):
                self._bind(name)
        return self._memory.ctypes.data

    def _bind(self, name: str) -> None:
        """Compile the kernel of a `Callable` field, and write its address and that of its state."""
        offset, _ = self._numba_type_.fields[name]
        bound = self._referents[name]
        self._write(offset, [bound.func.address(), bound.args[0]._address])

    def _write(self, offset: int, words: list[int]) -> None:
        self._memory[offset : offset + WORD * len(words)].view(np.int64)[:] = words


def _word_count(kind: Any) -> int:
    if isinstance(kind, types.Array):
        return 1 + kind.ndim
    return 2 if isinstance(kind, templates.Signature) else 1


def _words(name: str, kind: Any, value: Any) -> list[int]:
    """The words for an array or a struct; a bound kernel gets its own later. A wrong type is refused."""
    if numba.config.DISABLE_JIT:
        return []
    if isinstance(kind, templates.Signature):
        (state,) = value.args
        if value.func.declared != kind.return_type(state._numba_type_, *kind.args):
            raise TypeError(f"{name} must take its state and {kind}")
        return []
    if numba.typeof(value) != kind:
        raise TypeError(f"{name} must be {kind}, not {numba.typeof(value)}")
    if isinstance(kind, StructType):
        return [value._address]
    return [value.ctypes.data, *value.shape]


def _field(name: str, offset: int, kind: Any) -> property:
    """Python's access to one field. An array or a struct is also kept alive there."""
    if isinstance(kind, types.Number | types.Boolean):
        dtype = np.dtype(str(kind))
        cell = slice(offset, offset + dtype.itemsize)
        return property(
            lambda self: self._memory[cell].view(dtype).item(),
            lambda self, value: self._memory[cell].view(dtype).fill(value),
        )

    def refer(self: Struct, value: Any) -> None:
        if isinstance(kind, StructListType):
            addresses = [word for item in value for word in _words(name, kind.item, item)]
            block = self._referents[f"{name} block"] = np.array([len(value), *addresses], np.int64)
            self._write(offset, [block.ctypes.data])
        else:
            self._write(offset, _words(name, kind, value))
        self._referents[name] = value
        is_in_use = "_address" in vars(self)
        if is_in_use and isinstance(kind, templates.Signature):
            self._bind(name)

    return property(lambda self: self._referents[name], refer)


@extending.register_model(StructType)
@extending.register_model(StructListType)
class _StructModel(extending.models.PrimitiveModel):
    """In machine code, a struct is one pointer."""

    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)


@extending.unbox(StructType)
def _unbox(_kind: StructType, struct: Any, unboxing: Any) -> Any:
    address = unboxing.pyapi.object_getattr_string(struct, "_address")
    pointer = unboxing.pyapi.long_as_voidptr(address)
    unboxing.pyapi.decref(address)
    return extending.NativeValue(pointer)


@templates.infer_getattr
class _StructAttributes(templates.AttributeTemplate):
    """Tells Numba the type of each field."""

    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        _, kind = struct.fields.get(name, (0, None))
        if not isinstance(kind, templates.Signature):
            return kind
        template = templates.make_concrete_template(name, ("struct call", name), [kind.replace(recvr=struct)])
        return types.BoundFunction(template, struct)


def _pointer(builder: Any, struct: Any, offset: int, pointee: Any) -> Any:
    return builder.bitcast(builder.gep(struct, [cgutils.intp_t(offset)]), pointee.as_pointer())


@extending.lower_getattr_generic(StructType)
def _lower_get(context: Any, builder: Any, struct_type: StructType, struct: Any, name: str) -> Any:
    """Generate the code that reads a field."""
    offset, kind = struct_type.fields[name]

    def constant(word: int, word_type: Any = cgutils.intp_t) -> Any:
        # No kernel assigns these words, so the optimiser may keep them in registers across any store.
        value = builder.load(_pointer(builder, struct, offset + WORD * word, word_type))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(kind, StructType | StructListType):
        return constant(0, cgutils.voidptr_t)
    if not isinstance(kind, types.Array):
        return context.unpack_value(
            builder, kind, _pointer(builder, struct, offset, context.get_data_type(kind))
        )
    array = context.make_array(kind)(context, builder)
    shape = [constant(1 + axis) for axis in range(kind.ndim)]
    item_size = cgutils.intp_t(kind.dtype.bitwidth // 8 if kind.dtype != types.boolean else 1)
    strides = [item_size]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(length, strides[0]))
    populate_array(array, constant(0, array.data.type), shape, strides, item_size, meminfo=None)
    return array._getvalue()


@extending.lower_setattr_generic(StructType)
def _lower_set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    """Generate the code that assigns a number to a field."""
    offset, kind = signature.args[0].fields[name]
    if not isinstance(kind, types.Number | types.Boolean):
        raise numba.TypingError(f"a kernel can assign numbers only, and {name} is {kind}")
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    context.pack_value(
        builder, kind, value, _pointer(builder, arguments[0], offset, context.get_data_type(kind))
    )


def _lower_call(name: str, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Generate the code that calls the kernel in a field, with its state as the first argument."""
    offset, call = signature.args[0].fields[name]
    parameters = [types.voidptr, *call.args]
    function_type = ir.PointerType(context.call_conv.get_function_type(call.return_type, parameters))
    function = builder.load(_pointer(builder, arguments[0], offset, function_type))
    state = builder.load(_pointer(builder, arguments[0], offset + WORD, cgutils.voidptr_t))
    status, result = context.call_conv.call_function(
        builder, function, call.return_type, parameters, [state, *arguments[1:]]
    )
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return result


@extending.type_callable(len)
def _type_length(_context: Any) -> Any:
    return lambda structs: types.intp if isinstance(structs, StructListType) else None


@extending.lower_builtin(len, StructListType)
def _lower_length(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return builder.load(_pointer(builder, arguments[0], 0, cgutils.intp_t))


@extending.type_callable(operator.getitem)
def _type_item(_context: Any) -> Any:
    return lambda structs, _index: structs.item if isinstance(structs, StructListType) else None


@extending.lower_builtin(operator.getitem, StructListType, types.Integer)
def _lower_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, _lower_length(context, builder, signature, arguments))
    return builder.load(builder.gep(_pointer(builder, arguments[0], WORD, cgutils.voidptr_t), [index]))
