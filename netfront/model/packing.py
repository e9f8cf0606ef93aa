"""Compact plans as bytes. These are stored, so every version must stay readable."""

import numpy as np
import zstandard

from netfront.core.arrays import ints
from netfront.model.base import Plan

_VERSION = 1
_HEADER_BYTES = 2
_COMPRESSION_LEVEL = 1
"""Zstandard's fastest regular level."""
_INT16_LIMIT = 2**15


def pack_plan(plan: Plan) -> bytes:
    """Return a plan as bytes: the format's version, the width of a number in bytes, and the numbers.

    The first two take one byte each. The numbers are little-endian, and compressed with Zstandard.
    """
    fits_int16 = plan.min(initial=0) >= -_INT16_LIMIT and plan.max(initial=0) < _INT16_LIMIT
    width = 2 if fits_int16 else 4
    numbers = plan.astype(f"<i{width}").tobytes()
    return bytes([_VERSION, width]) + zstandard.compress(numbers, _COMPRESSION_LEVEL)


def unpack_plan(packed: bytes) -> Plan:
    """Return the plan that `pack_plan` packed. Raises ValueError for a format of a later release."""
    version, width = packed[:_HEADER_BYTES]
    if version != _VERSION:
        raise ValueError(f"this plan has format {version}; upgrade Netfront to read it")
    numbers = zstandard.decompress(packed[_HEADER_BYTES:])
    return ints(np.frombuffer(numbers, f"<i{width}"))
