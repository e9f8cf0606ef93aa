"""How kernels use structs: the typing rules and the LLVM code for fields, and for lists of structs.

Numba calls the generation of LLVM code "lowering". Importing this module registers all of it with Numba.
`numba_types.py` describes the layout in memory that this code relies on.
"""

import operator
from functools import partial
from typing import Any

import numba
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates
from numba.np.arrayobj import populate_array

from netfront.compiled.numba_types import WORD_BYTES, StructListType, StructType, is_kernel, is_scalar

_BITS_PER_BYTE = 8


@extending.register_model(StructType)
@extending.register_model(StructListType)
class _PointerModel(extending.models.PrimitiveModel):
    """The form of a struct, or of a list of structs, in machine code: one pointer."""

    def __init__(self, manager: Any, numba_type: StructType) -> None:
        super().__init__(manager, numba_type, cgutils.voidptr_t)


@extending.unbox(StructType)
def _unbox(_struct_type: StructType, struct: Any, unboxing: Any) -> Any:
    """Generate the code that turns a Struct object into its pointer when Python calls a kernel."""
    address = unboxing.pyapi.object_getattr_string(struct, "_address")
    pointer = unboxing.pyapi.long_as_voidptr(address)
    unboxing.pyapi.decref(address)
    return extending.NativeValue(pointer)


@templates.infer_getattr
class _StructAttributes(templates.AttributeTemplate):
    """The rule that tells Numba the type of each field. A field that holds a kernel is typed as a method."""

    key = StructType

    def generic_resolve(self, struct_type: StructType, name: str) -> Any:
        if name not in struct_type.fields:
            return None
        field_type = struct_type.fields[name].field_type
        if not is_kernel(field_type):
            return field_type
        method_signature = field_type.replace(recvr=struct_type)
        template = templates.make_concrete_template(name, _call_key(name), [method_signature])
        return types.BoundFunction(template, struct_type)


def register_kernel_field(name: str) -> None:
    """Let kernels call the `Callable` field of this name, in any struct."""
    register = extending.lower_builtin(_call_key(name), StructType, types.VarArg(types.Any))
    register(partial(_lower_call, name))


def _call_key(name: str) -> tuple[str, str]:
    """Return the key by which Numba gets from the type of a `Callable` field to the code that calls it."""
    return "struct call", name


def _pointer(builder: Any, block: Any, offset: int, pointee_type: Any) -> Any:
    """Generate a typed pointer to the place that lies `offset` bytes into a block of memory."""
    address = builder.gep(block, [cgutils.intp_t(offset)])
    return builder.bitcast(address, pointee_type.as_pointer())


def _load_invariant(builder: Any, struct: Any, offset: int, word_type: Any) -> Any:
    """Generate the load of a word that no kernel assigns, which the optimiser may keep in a register."""
    word = builder.load(_pointer(builder, struct, offset, word_type))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


@extending.lower_getattr_generic(StructType)
def _lower_get(context: Any, builder: Any, struct_type: StructType, struct: Any, name: str) -> Any:
    """Generate the code that reads a field."""
    offset, field_type = struct_type.fields[name]
    if isinstance(field_type, StructType | StructListType):
        return _load_invariant(builder, struct, offset, cgutils.voidptr_t)
    if isinstance(field_type, types.Array):
        return _load_array(context, builder, struct, offset, field_type)
    pointer = _pointer(builder, struct, offset, context.get_data_type(field_type))
    return context.unpack_value(builder, field_type, pointer)


def _load_array(context: Any, builder: Any, struct: Any, offset: int, array_type: Any) -> Any:
    """Generate the code that builds a contiguous array, without an owner, from its address and its shape."""
    array = context.make_array(array_type)(context, builder)
    shape_offset = offset + WORD_BYTES
    shape = [
        _load_invariant(builder, struct, shape_offset + WORD_BYTES * axis, cgutils.intp_t)
        for axis in range(array_type.ndim)
    ]
    item_bytes = 1 if array_type.dtype == types.boolean else array_type.dtype.bitwidth // _BITS_PER_BYTE
    item_size = cgutils.intp_t(item_bytes)
    strides = [item_size]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(length, strides[0]))
    data = _load_invariant(builder, struct, offset, array.data.type)
    populate_array(array, data, shape, strides, item_size, meminfo=None)
    return array._getvalue()


@extending.lower_setattr_generic(StructType)
def _lower_set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    """Generate the code that assigns a number or a flag to a field."""
    struct_type, value_type = signature.args
    struct, value = arguments
    offset, field_type = struct_type.fields[name]
    if not is_scalar(field_type):
        raise numba.TypingError(f"a kernel can assign numbers only, and {name} is {field_type}")
    converted = context.cast(builder, value, value_type, field_type)
    pointer = _pointer(builder, struct, offset, context.get_data_type(field_type))
    context.pack_value(builder, field_type, converted, pointer)


def _lower_call(name: str, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Generate the code that calls the kernel in a field, with its state as the first argument."""
    struct_type = signature.args[0]
    struct, *call_arguments = arguments
    offset, call_signature = struct_type.fields[name]
    return_type = call_signature.return_type
    parameter_types = [types.voidptr, *call_signature.args]
    function_type = ir.PointerType(context.call_conv.get_function_type(return_type, parameter_types))
    function = builder.load(_pointer(builder, struct, offset, function_type))
    state = builder.load(_pointer(builder, struct, offset + WORD_BYTES, cgutils.voidptr_t))
    status, result = context.call_conv.call_function(
        builder, function, return_type, parameter_types, [state, *call_arguments]
    )
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return result


@extending.type_callable(len)
def _type_length(_context: Any) -> Any:
    """Tell Numba that `len` of a list of structs is an integer."""
    return lambda list_type: types.intp if isinstance(list_type, StructListType) else None


@extending.lower_builtin(len, StructListType)
def _lower_length(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    """Generate the code that reads the length of a list of structs."""
    (block,) = arguments
    return _load_length(builder, block)


def _load_length(builder: Any, block: Any) -> Any:
    return builder.load(_pointer(builder, block, 0, cgutils.intp_t))


@extending.type_callable(operator.getitem)
def _type_item(_context: Any) -> Any:
    """Tell Numba that indexing a list of structs gives a struct."""
    return lambda list_type, _index: list_type.item_type if isinstance(list_type, StructListType) else None


@extending.lower_builtin(operator.getitem, StructListType, types.Integer)
def _lower_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Generate the code that reads one struct from a list of structs."""
    block, given_index = arguments
    index = context.cast(builder, given_index, signature.args[1], types.intp)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, _load_length(builder, block))
    addresses = _pointer(builder, block, WORD_BYTES, cgutils.voidptr_t)
    return builder.load(builder.gep(addresses, [index]))
