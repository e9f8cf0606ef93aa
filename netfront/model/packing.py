"""Compact plans as bytes. These are stored, so every version must stay readable."""

import numpy as np
import zstandard

from netfront.core.arrays import ints
from netfront.model.base import Plan

_VERSION = 1


def pack_plan(plan: Plan) -> bytes:
    """A version byte, the width of a number in bytes, then the little-endian numbers in Zstandard."""
    width = 2 if plan.min(initial=0) >= -(2**15) and plan.max(initial=0) < 2**15 else 4
    return bytes([_VERSION, width]) + zstandard.compress(plan.astype(f"<i{width}").tobytes(), 1)


def unpack_plan(packed: bytes) -> Plan:
    version, width = packed[:2]
    if version != _VERSION:
        raise ValueError(f"this plan has format {version}; upgrade Netfront to read it")
    return ints(np.frombuffer(zstandard.decompress(packed[2:]), f"<i{width}"))
