"""The `@kernel` decorator: compiled on first use, for exactly the annotated types.

Numba would optimise each kernel and turn it into machine code, and then do both again inside each of its
callers. Here a kernel that another calls stays a `_Part`. Only an entry from Python is finished, and cached.
"""

import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast, get_type_hints

from numba import config, extending, types
from numba.core import cgutils, compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.typing import templates
from numpy.typing import NDArray

from netfront.compiled.cache import KernelCache
from netfront.compiled.structs import numba_type
from netfront.core.marking import take_marked_functions

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

if config.DISABLE_JIT:
    # As in machine code, integers wrap around and 1 / 0 is infinite, without a word.
    warnings.filterwarnings("ignore", category=RuntimeWarning, module="netfront")


class _Part(JITCodeLibrary):
    """A kernel's LLVM code with that of its callees, to be linked into its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Kernel:
    """A function that Python and other kernels can call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        hints = get_type_hints(function, include_extras=True)
        self.function = function
        self.declared = numba_type(hints.pop("return"))(*map(numba_type, hints.values()))
        # Reference counting would cost more than the search itself. Numba insists on it for returning
        # an array, where it comes to nothing: no array in a kernel has an owner to count for.
        self._options = _OPTIONS | {"_nrt": isinstance(self.declared.return_type, types.Array)}
        self._cache = KernelCache(function)

    def __call__(self, *arguments: Any) -> Any:
        return self._entry(*arguments)

    def address(self) -> int:
        """Of the machine code, for a struct's `Callable` field."""
        (result,) = self._entry.overloads.values()
        return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)

    @cached_property
    def _entry(self) -> CPUDispatcher:
        entry = CPUDispatcher(self.function, targetoptions=self._options)
        entry._cache = self._cache
        entry.compile(self.declared)
        entry.disable_compile()  # so that an argument of a wrong type is refused
        return entry

    @cached_property
    def _numba_type_(self) -> types.Function:
        """Numba asks for this when it meets the kernel in another."""
        cpu_target.target_context.insert_func_defn([(self._lower_call, self, self.declared.args)])
        return types.Function(templates.make_concrete_template(self.function.__name__, self, [self.declared]))

    @cached_property
    def _part(self) -> compiler.CompileResult:
        context, flags = cpu_target.target_context, compiler.Flags()
        cpu_target.options.parse_as_flags(flags, self._options)
        flags.no_compile = flags.no_cpython_wrapper = True
        library, declared = _Part(context.codegen(), self.function.__name__), self.declared
        return compiler.compile_extra(
            cpu_target.typing_context,
            context,
            self.function,
            declared.args,
            declared.return_type,
            flags,
            {},
            library,
        )

    def _lower_call(self, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        context.add_linking_libs([self._part.library])
        return context.call_internal(builder, self._part.fndesc, signature, arguments)


def kernel(function: Function) -> Function:
    """Make a function a kernel. With NUMBA_DISABLE_JIT=1 it stays plain Python, for debugging."""
    # The module of this kernel has done its imports, so every plain function that it may call is marked.
    for plain_function in take_marked_functions():
        extending.register_jitable(plain_function)
    return function if config.DISABLE_JIT else cast(Function, Kernel(function))


@extending.intrinsic
def _copy(_context: Any, target: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        into, out_of = (context.make_array(source)(context, builder, array) for array in arguments)
        fits = builder.icmp_signed("<=", out_of.nitems, into.nitems)
        with cgutils.if_unlikely(builder, builder.not_(fits)):
            context.call_conv.return_user_exc(builder, IndexError, ("the target of a copy is too short",))
        cgutils.raw_memmove(builder, into.data, out_of.data, out_of.nitems, out_of.itemsize)

    return (types.none(target, source), generate) if target == source and source.layout == "C" else None


def _copy_in_python(target: NDArray[Any], source: NDArray[Any]) -> None:
    target[: len(source)] = source


copy: Callable[[NDArray[Any], NDArray[Any]], None] = _copy_in_python if config.DISABLE_JIT else _copy
"""In a kernel, copy `source` to the start of `target`. Slice assignment would allocate."""
