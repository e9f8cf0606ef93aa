"""Speeds that go by a name, such as OC-12, STM-16, T3 or 2 x 10GE. All are in Mbit/s."""

import re

_SONET_STEP = 51.84  # OC-1; an STM-1 is three
_PREFIXES = {"k": 1e-3, "m": 1, "g": 1e3, "t": 1e6}
_PLAIN = {"T1": 1.544, "DS1": 1.544, "T3": 44.736, "DS3": 44.736, "E1": 2.048, "E3": 34.368}
_PLAIN |= {"FE": 100, "FASTETHERNET": 100, "GE": 1e3, "GBE": 1e3, "GIGE": 1e3, "GIGABITETHERNET": 1e3}
_PLAIN |= {"OTU1": 2.5e3, "OTU2": 1e4, "OTU3": 4e4, "OTU4": 1e5}  # what each carries
_NUMBER = r"\d{1,9}(?:\.\d{1,6})?"
_COUNT = r"(?<![\w.,])(?:(?P<count>\d{1,3}) ?[x×*] ?)?"
_NAMED = re.compile(
    _COUNT + r"(?:(?P<sonet>OC|STS|STM)[- ]?(?P<level>\d{1,3})c?"
    rf"|(?P<gigabits>{_NUMBER})[- ]?(?:GE|GbE|GigE|Gig|GBASE-\w+)"
    r"|(?P<plain>(?:T|DS|E)-?[13]|OTU-?[1-4]|FE|GE|GbE|GigE|(?:Fast|Gigabit) ?Ethernet))(?!\w)",
    re.IGNORECASE | re.ASCII,
)
_STATED = re.compile(
    _COUNT + rf"(?P<number>{_NUMBER})(?: ?- ?{_NUMBER})? ?"
    r"(?:(?P<prefix>[kmgt])(?:bps|bits?(?:/s)?|b/s)|(?-i:G))(?!\w)",
    re.IGNORECASE | re.ASCII,
)


def named_rate(text: str) -> float | None:
    """That of a cell which is a name, or a count of some speed, and nothing more."""
    if match := _NAMED.fullmatch(text):
        return _of_name(match)
    match = _STATED.fullmatch(text)
    return _of_statement(match) if match and match["count"] else None


def rate_in(label: str) -> float | None:
    """The speed that a label mentions. A figure goes before a name, and of a range the lower end counts."""
    if match := _STATED.search(label):
        return _of_statement(match)
    match = _NAMED.search(label)
    return _of_name(match) if match else None


def _of_statement(match: re.Match[str]) -> float:
    return round(
        int(match["count"] or 1) * float(match["number"]) * _PREFIXES[(match["prefix"] or "g").lower()], 9
    )


def _of_name(match: re.Match[str]) -> float:
    if match["sonet"]:
        rate = _SONET_STEP * int(match["level"]) * (3 if match["sonet"].upper() == "STM" else 1)
    elif match["gigabits"]:
        rate = 1e3 * float(match["gigabits"])
    else:
        rate = _PLAIN[re.sub("[- ]", "", match["plain"]).upper()]
    return round(int(match["count"] or 1) * rate, 9)
