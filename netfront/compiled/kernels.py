"""The `@kernel` decorator, which compiles a function on first use, for exactly its annotated types.

Numba would optimise each kernel and turn it into machine code, and then do both again inside each of its
callers. Here a kernel that another calls stays plain LLVM code, which is linked into the caller. Only an
entry point, that is, a kernel called from Python or through a struct's field, is finished and cached.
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
from netfront.compiled.numba_types import numba_type
from netfront.core.marking import take_marked_functions

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

if config.DISABLE_JIT:
    # As in machine code, integers wrap around and 1 / 0 is infinite, without a warning.
    warnings.filterwarnings("ignore", category=RuntimeWarning, module="netfront")


class _UnfinishedLibrary(JITCodeLibrary):
    """The LLVM code of a kernel and its callees, which is neither optimised nor made into machine code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Kernel:
    """A compiled function that both Python and other kernels can call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        hints = get_type_hints(function, include_extras=True)
        return_type = numba_type(hints.pop("return"))
        self.function = function
        self.signature = return_type(*map(numba_type, hints.values()))
        # Reference counting, by Numba's runtime (NRT), would cost more than the search itself. Numba insists
        # on it in a kernel that returns an array, though no array in a kernel has an owner to count for.
        self._options = _OPTIONS | {"_nrt": isinstance(return_type, types.Array)}
        self._cache = KernelCache(function)

    def __call__(self, *arguments: Any) -> Any:
        return self._entry(*arguments)

    def address(self) -> int:
        """Return the address of the kernel's machine code, which a struct's `Callable` field stores."""
        (compiled,) = self._entry.overloads.values()
        return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)

    @cached_property
    def _entry(self) -> CPUDispatcher:
        """The kernel as an entry point: finished machine code, which is compiled or loaded from the cache."""
        entry = CPUDispatcher(self.function, targetoptions=self._options)
        entry._cache = self._cache
        entry.compile(self.signature)
        entry.disable_compile()  # Numba then refuses an argument of any other type.
        return entry

    @cached_property
    def _numba_type_(self) -> types.Function:
        """The type of the kernel, which Numba asks for when it meets a call to it in another kernel."""
        cpu_target.target_context.insert_func_defn([(self._lower_call, self, self.signature.args)])
        template = templates.make_concrete_template(self.function.__name__, self, [self.signature])
        return types.Function(template)

    @cached_property
    def _linkable(self) -> compiler.CompileResult:
        """The kernel as unfinished LLVM code, to be linked into the kernels that call it."""
        context = cpu_target.target_context
        flags = compiler.Flags()
        cpu_target.options.parse_as_flags(flags, self._options)
        flags.no_compile = True
        flags.no_cpython_wrapper = True
        # An array is returned through memory, with its references counted. Inlining saves both.
        flags.forceinline = isinstance(self.signature.return_type, types.Array)
        return compiler.compile_extra(
            cpu_target.typing_context,
            context,
            self.function,
            self.signature.args,
            self.signature.return_type,
            flags,
            locals={},
            library=_UnfinishedLibrary(context.codegen(), self.function.__name__),
        )

    def _lower_call(self, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """Generate the code with which another kernel calls this one."""
        context.add_linking_libs([self._linkable.library])
        return context.call_internal(builder, self._linkable.fndesc, signature, arguments)


def kernel(function: Function) -> Function:
    """Make a function a kernel. With NUMBA_DISABLE_JIT=1 it stays plain Python, for debugging."""
    # The module of this kernel has done its imports, so every plain function that it may call is marked.
    for plain_function in take_marked_functions():
        extending.register_jitable(plain_function)
    return function if config.DISABLE_JIT else cast(Function, Kernel(function))


@extending.intrinsic
def _copy(_context: Any, target_type: Any, source_type: Any) -> Any:
    """Compile `copy` to one memmove. Numba refuses the call unless both are contiguous arrays of one type."""
    if target_type != source_type or source_type.layout != "C":
        return None

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        as_array = context.make_array(source_type)
        target = as_array(context, builder, arguments[0])
        source = as_array(context, builder, arguments[1])
        fits = builder.icmp_signed("<=", source.nitems, target.nitems)
        with cgutils.if_unlikely(builder, builder.not_(fits)):
            context.call_conv.return_user_exc(builder, IndexError, ("the target of a copy is too short",))
        cgutils.raw_memmove(builder, target.data, source.data, source.nitems, source.itemsize)

    return types.none(target_type, source_type), generate


def _copy_in_python(target: NDArray[Any], source: NDArray[Any]) -> None:
    target[: len(source)] = source


copy: Callable[[NDArray[Any], NDArray[Any]], None] = _copy_in_python if config.DISABLE_JIT else _copy
"""In a kernel, `copy(target, source)` fills the start of `target`. Assigning to a slice would allocate."""
