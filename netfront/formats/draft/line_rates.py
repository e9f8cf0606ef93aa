"""Line rates that go by a name, such as OC-12, STM-16, T3 or 2 x 10GE. All rates are in Mbit/s."""

import re

_OC1_RATE = 51.84
_OC_LEVELS_PER_STM = 3
_RATE_OF_PREFIX = {"k": 1e-3, "m": 1, "g": 1e3, "t": 1e6}
_RATE_OF_NAME = {
    "T1": 1.544,
    "DS1": 1.544,
    "T3": 44.736,
    "DS3": 44.736,
    "E1": 2.048,
    "E3": 34.368,
    "FE": 100,
    "FASTETHERNET": 100,
    "GE": 1e3,
    "GBE": 1e3,
    "GIGE": 1e3,
    "GIGABITETHERNET": 1e3,
    # An OTU has the rate of the signal that it carries, without its overhead.
    "OTU1": 2.5e3,
    "OTU2": 1e4,
    "OTU3": 4e4,
    "OTU4": 1e5,
}
_DECIMALS = 9
"""The decimals that a rate is rounded to, which removes the error of multiplying in binary."""
_NUMBER = r"\d{1,9}(?:\.\d{1,6})?"
_COUNT = r"(?<![\w.,])(?:(?P<count>\d{1,3}) ?[x×*] ?)?"
_RATE_BY_NAME = re.compile(
    _COUNT + r"(?:(?P<sonet>OC|STS|STM)[- ]?(?P<level>\d{1,3})c?"
    rf"|(?P<gigabits>{_NUMBER})[- ]?(?:GE|GbE|GigE|Gig|GBASE-\w+)"
    r"|(?P<plain>(?:T|DS|E)-?[13]|OTU-?[1-4]|FE|GE|GbE|GigE|(?:Fast|Gigabit) ?Ethernet))(?!\w)",
    re.IGNORECASE | re.ASCII,
)
_RATE_IN_FIGURES = re.compile(
    _COUNT + rf"(?P<number>{_NUMBER})(?: ?- ?{_NUMBER})? ?"
    r"(?:(?P<prefix>[kmgt])(?:bps|bits?(?:/s)?|b/s)|(?-i:G))(?!\w)",
    re.IGNORECASE | re.ASCII,
)


def named_rate(text: str) -> float | None:
    """Return the rate of a text that is just a name, such as STM-16, or a multiple, such as 2 x 10 Gbit/s."""
    if match := _RATE_BY_NAME.fullmatch(text):
        return _rate_from_name(match)
    match = _RATE_IN_FIGURES.fullmatch(text)
    return _rate_from_figures(match) if match and match["count"] else None


def rate_in(label: str) -> float | None:
    """Return the rate that a label mentions. A figure goes before a name, and a range gives its lower end."""
    if match := _RATE_IN_FIGURES.search(label):
        return _rate_from_figures(match)
    match = _RATE_BY_NAME.search(label)
    return _rate_from_name(match) if match else None


def _rate_from_figures(match: re.Match[str]) -> float:
    count = int(match["count"] or 1)
    # The pattern has no prefix for a bare G, as in 100G.
    prefix = (match["prefix"] or "g").lower()
    return round(count * float(match["number"]) * _RATE_OF_PREFIX[prefix], _DECIMALS)


def _rate_from_name(match: re.Match[str]) -> float:
    if match["sonet"]:
        rate = _OC1_RATE * int(match["level"])
        if match["sonet"].upper() == "STM":
            rate *= _OC_LEVELS_PER_STM
    elif match["gigabits"]:
        rate = _RATE_OF_PREFIX["g"] * float(match["gigabits"])
    else:
        rate = _RATE_OF_NAME[re.sub("[- ]", "", match["plain"]).upper()]
    count = int(match["count"] or 1)
    return round(count * rate, _DECIMALS)
