"""All that Netfront asks of Numba. Kernels elsewhere are plain, annotated Python.

A `@kernel` allocates nothing, checks no bounds, releases the GIL and is cached on disk.
A `Struct` holds a kernel's state and is passed as one pointer.
"""

from netfront.compiled.kernels import copy, kernel
from netfront.compiled.structs import Struct

__all__ = ["Struct", "copy", "kernel"]
