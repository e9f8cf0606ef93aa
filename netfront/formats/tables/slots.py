"""Several matrices, or rows with a time, become time slots. They are never added up unasked."""

import re
import warnings
from collections import Counter
from datetime import UTC, datetime
from typing import Any

from dateutil import parser

from netfront.core.documents import InputError, examples_of
from netfront.formats.draft.facts import DemandDraft, Draft, Matrix

_MONTH = (
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
)
_TIME = re.compile(
    rf"(?i)\d\d?:\d\d|\d{{4}}-\d\d|\d\d?[./]\d\d?[./]\d\d|(?<![a-z]){_MONTH}(?![a-z])"
    r"|^(?:(?:19|20)\d\d|(?:q|h|t|hour|slot|week|day|month) ?_?\d+)$"
)
_DATE_IN_TEXT = re.compile(r"(?<![\d./-])(\d\d?)[./-](\d\d?)[./-](\d{4}|\d\d)(?!\d)")
_FILE_AND_SHEET = re.compile(r"^.*\.\w{3,4}, (sheet ')?|'$|\.[a-z]{3,7}$")
_A_MONDAY = datetime(2001, 1, 1)  # fills in what a time leaves out, and puts weekdays in order


def looks_like_time(text: str) -> bool:
    return bool(_TIME.search(text))


def settle_times(draft: Draft) -> None:
    """Move the matrices' demands to `draft.demands`, each in its slot if there are several."""
    for matrix in draft.matrices:
        if not any(demand.bandwidth for demand in matrix.demands) and (
            len(draft.matrices) > 1 or draft.links
        ):
            draft.note("matrix(es) hold no traffic, and were left out", matrix.name)
    filled = [matrix for matrix in draft.matrices if any(demand.bandwidth for demand in matrix.demands)]
    if len(filled) > 1 and _are_alternatives(filled):
        stated = len({matrix.time for matrix in filled} - {None}) == len(filled)
        seen: Counter[str] = Counter()
        for matrix in filled:
            seen[matrix.name] += 1
            label = (
                matrix.time if stated else matrix.name + f" ({seen[matrix.name]})" * (seen[matrix.name] > 1)
            )
            for demand in matrix.demands:
                demand.time = demand.time or label
    demands = [demand for matrix in filled for demand in matrix.demands]
    draft.demands += demands
    timed = [demand for demand in demands if demand.time and not _has_slots(demand)]
    if len(labels := list(dict.fromkeys(str(demand.time) for demand in timed))) < 2:
        return
    if draft.options.sum_matrices:
        draft.remarks.append(f"{len(labels)} matrices or times were added up, as asked")
        return
    if blank := next((demand for demand in demands if not demand.time and not _has_slots(demand)), None):
        raise InputError(f"{blank.where}: has no time, though other demands do; fill it in")
    labels = _in_order(labels)
    slots = {label: slot for slot, label in enumerate(labels)}
    for demand in timed:
        slot = slots[str(demand.time)]
        stem = demand.id or f"{demand.source}>{demand.target}"
        demand.id = draft.made_up_id(f"{stem}@{slot}")
        demand.extras = (demand.extras or {}) | {"start": slot, "end": slot + 1}
    draft.remarks.append(
        f"the traffic became {len(labels)} time slots (sum_matrices adds them up instead), in this order: "
        + examples_of(labels)
    )


def _has_slots(demand: DemandDraft) -> bool:
    return bool(demand.extras and demand.extras.keys() & {"start", "end"})


def _are_alternatives(matrices: list[Matrix]) -> bool:
    """Lists that have no pair in common are the parts of one matrix."""
    pairs = [{(demand.source, demand.target) for demand in matrix.demands} for matrix in matrices]
    return sum(matrix.is_square for matrix in matrices) > 1 or sum(map(len, pairs)) > len(set().union(*pairs))


def _in_order(labels: list[str]) -> list[str]:
    """By their numbers or their dates. Labels that have neither stay in the order that they came in."""
    try:
        return sorted(labels, key=lambda label: float(label.replace(",", ".")))
    except ValueError:
        pass
    orders = [order for day_first in (False, True) if (order := _by_date(labels, day_first))]
    if len(orders) == 2 and orders[0] != orders[1] and labels not in orders:
        raise InputError(
            f"the dates {examples_of(labels)} may have the day or the month first; write them as 2031-01-02"
        )
    if orders:
        return labels if labels in orders else orders[0]
    if all(re.search(r"\d", label) for label in labels):
        return sorted(labels, key=_naturally)
    return labels


def _by_date(labels: list[str], day_first: bool) -> list[str] | None:
    """None unless every label has a date or a time."""
    try:
        return sorted(labels, key=lambda label: _moment(label, day_first))
    except (ValueError, ArithmeticError):
        return None


def _moment(label: str, day_first: bool) -> float:
    text = _FILE_AND_SHEET.sub("", label).replace("_", " ")
    if date := _DATE_IN_TEXT.search(text):
        text = text[date.start() :] if ":" in text else date[0]
        if int(date[1 + day_first]) > 12:
            raise ValueError("no such month")  # the library would swap the two for this date alone
    with warnings.catch_warnings(action="ignore"):  # of time zones that it does not know
        has_month = bool(re.search(f"(?i)(?<![a-z]){_MONTH}(?![a-z])", text))
        moment = parser.parse(text, default=_A_MONDAY, dayfirst=day_first and bool(date), fuzzy=has_month)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _naturally(label: str) -> list[Any]:
    """So that 9 comes before 10, and a year counts before a quarter."""
    parts = [int(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]{1,18})", label))]
    return [re.findall(r"(?<!\d)20[2-9]\d(?!\d)", label) if re.search(r"(?i)\bq[1-4]", label) else [], parts]
