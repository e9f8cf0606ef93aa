"""Addresses, bandwidths and delays, as routers print them."""

import re
from ipaddress import IPv4Address

ADDRESS = r"\d{1,3}(?:\.\d{1,3}){3}"
"""A regular expression for an IPv4 address."""
BYTES_PER_MBIT = 125_000
KBIT_PER_MBIT = 1000
MICROSECONDS_PER_MS = 1000


def find_value(pattern: str, text: str) -> str | None:
    """Return the first group of a regular expression where it first occurs, in any letter case, or None."""
    match = re.search(pattern, text, re.IGNORECASE)
    return match[1] if match else None


def interface_address(text: str | None) -> IPv4Address | None:
    """Return an interface's address, or None for the index, such as 0.0.0.7, of an unnumbered interface."""
    if not text or text.startswith("0."):
        return None
    return IPv4Address(text)
