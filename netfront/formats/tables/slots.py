"""Turning several matrices, or rows with a time, into time slots. Traffic is never added up unasked."""

import re
import string
import warnings
from collections import Counter
from datetime import UTC, datetime

from dateutil import parser

from netfront.core.documents import InputError, examples_of
from netfront.formats.draft.facts import DemandDraft, Draft, Matrix

_MONTH_PATTERN = (
    r"(?<![a-z])(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?(?![a-z])"
)
_MONTH = re.compile(_MONTH_PATTERN, re.IGNORECASE)
"""Matches the name of a month as a word of its own, such as "Sept" or "March", but nothing in "Marseille"."""

_TIME = re.compile(
    rf"""
    \d\d?:\d\d                                          # 18:30
    | \d{{4}}-\d\d                                      # 2031-01
    | \d\d?[./]\d\d?[./]\d\d                            # 2.1.31
    | {_MONTH_PATTERN}                                  # March
    | ^(?:19|20)\d\d$                                   # 2031, alone
    | ^(?:q|h|t|hour|slot|week|day|month)[ ]?_?\d+$     # Q1 or week 12, alone
    """,
    re.IGNORECASE | re.VERBOSE,
)
"""Matches a time of day, a date or a numbered period. Each of its lines has an example."""

_DATE_WITH_YEAR_LAST = re.compile(r"(?<![\d./-])(\d\d?)[./-](\d\d?)[./-](\d{4}|\d\d)(?!\d)")
"""Matches a date such as "02/01/2031" or "2.1.31", in which either the day or the month may come first."""

_FILE_AND_SHEET = re.compile(r"^.*\.\w{3,4}, (sheet ')?|'$|\.[a-z]{3,7}$")
"""Matches what surrounds a time in a matrix's name: all but "May" in "tm.xlsx, sheet 'May'" or "May.csv"."""

_QUARTER = re.compile(r"(?i)\bq[1-4]")
"""Matches a quarter of a year, such as "Q3" in "Q3 2031"."""

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
"""Matches a year from 1900 to 2099, such as "2031" in "Q3 2031"."""

_DIGITS = re.compile(r"([0-9]{1,18})")
"""Matches and captures a whole number, so that splitting "week 12" gives "week ", "12" and ""."""

_ANY_DIGIT = re.compile(r"\d")

_A_MONDAY = datetime(2001, 1, 1)
"""The date that fills in whatever a label leaves out. It is a Monday so that weekdays sort from Monday."""

_MONTHS_IN_A_YEAR = 12


def looks_like_time(text: str) -> bool:
    """Return whether a text holds a time of day or a date, or is a period such as "Q1" or "2031"."""
    return bool(_TIME.search(text))


def settle_times(draft: Draft) -> None:
    """Move the matrices' demands to `draft.demands`, and give each a time slot if there are several times."""
    matrices = _matrices_with_traffic(draft)
    if len(matrices) > 1 and _are_for_different_times(matrices):
        _label_demands_by_matrix(matrices)
    demands = [demand for matrix in matrices for demand in matrix.demands]
    draft.demands += demands
    timed_demands = [demand for demand in demands if demand.time and not _has_slots(demand)]
    labels = list(dict.fromkeys(str(demand.time) for demand in timed_demands))
    if len(labels) < 2:
        return
    if draft.options.sum_matrices:
        draft.remarks.append(f"{len(labels)} matrices or times were added up, as asked")
        return
    for demand in demands:
        if not demand.time and not _has_slots(demand):
            raise InputError(f"{demand.where}: has no time, though other demands do; fill it in")
    _assign_slots(timed_demands, _in_order_of_time(labels), draft)


def _matrices_with_traffic(draft: Draft) -> list[Matrix]:
    """Return the matrices that have a demand above zero. Warn of an empty one unless it came alone."""
    matrices = []
    for matrix in draft.matrices:
        if any(demand.bandwidth for demand in matrix.demands):
            matrices.append(matrix)
        elif len(draft.matrices) > 1 or draft.links:
            draft.note("matrix(es) hold no traffic, and were left out", matrix.name)
    return matrices


def _are_for_different_times(matrices: list[Matrix]) -> bool:
    """Return whether several matrices each give the traffic of a time, and are not parts of one matrix.

    They are parts if at most one is square, and no pair of nodes is in two of them.
    """
    if len([matrix for matrix in matrices if matrix.is_square]) > 1:
        return True
    pairs_by_matrix = [{(demand.source, demand.target) for demand in matrix.demands} for matrix in matrices]
    all_pairs = set().union(*pairs_by_matrix)
    return sum(map(len, pairs_by_matrix)) > len(all_pairs)


def _label_demands_by_matrix(matrices: list[Matrix]) -> None:
    """Give each demand that has no time the time of its matrix.

    Unless every matrix states a different time, the matrices' names stand in for their times.
    """
    stated_times = {matrix.time for matrix in matrices} - {None}
    uses_of_name: Counter[str] = Counter()
    for matrix in matrices:
        uses_of_name[matrix.name] += 1
        if len(stated_times) == len(matrices):
            label = matrix.time
        elif uses_of_name[matrix.name] > 1:
            label = f"{matrix.name} ({uses_of_name[matrix.name]})"
        else:
            label = matrix.name
        for demand in matrix.demands:
            demand.time = demand.time or label


def _has_slots(demand: DemandDraft) -> bool:
    """Return whether a demand's file gives the number of its first or last time slot."""
    return bool(demand.extras and demand.extras.keys() & {"start", "end"})


def _assign_slots(demands: list[DemandDraft], labels: list[str], draft: Draft) -> None:
    """Put each demand in the slot of its time among the ordered `labels`, and add that slot to its id."""
    slot_of_label = {label: slot for slot, label in enumerate(labels)}
    for demand in demands:
        slot = slot_of_label[str(demand.time)]
        stem = demand.id or f"{demand.source}>{demand.target}"
        demand.id = draft.made_up_id(f"{stem}@{slot}")
        demand.extras = (demand.extras or {}) | {"start": slot, "end": slot + 1}
    draft.remarks.append(
        f"the traffic became {len(labels)} time slots (sum_matrices adds them up instead), in this order: "
        + examples_of(labels)
    )


def _in_order_of_time(labels: list[str]) -> list[str]:
    """Return labels sorted as numbers, as dates, or by the numbers in them; or else in their own order."""
    try:
        return sorted(labels, key=lambda label: float(label.replace(",", ".")))
    except ValueError:
        pass
    if len({label.rstrip(string.digits) for label in labels}) == 1:
        # Read as dates, "t31" would be a day and "t32" a year.
        return sorted(labels, key=_natural_sort_key)
    month_first = _sorted_by_date(labels, day_first=False)
    day_first = _sorted_by_date(labels, day_first=True)
    if labels in (month_first, day_first):
        return labels  # The file's own order settles whether the day or the month comes first.
    if month_first and day_first and month_first != day_first:
        raise InputError(
            f"the dates {examples_of(labels)} may have the day or the month first; write them as 2031-01-02"
        )
    if by_date := month_first or day_first:
        return by_date
    if all(map(_ANY_DIGIT.search, labels)):
        return sorted(labels, key=_natural_sort_key)
    return labels


def _sorted_by_date(labels: list[str], day_first: bool) -> list[str] | None:
    """Return labels in the order of their dates and times, or None if some label has neither."""
    try:
        return sorted(labels, key=lambda label: _timestamp_of(label, day_first))
    except (ValueError, ArithmeticError):
        return None


def _timestamp_of(label: str, day_first: bool) -> float:
    """Return the moment that a label names, in seconds since 1970. Raises ValueError if it names none."""
    text = _FILE_AND_SHEET.sub("", label).replace("_", " ")
    date = _DATE_WITH_YEAR_LAST.search(text)
    if date:
        has_time_of_day = ":" in text
        text = text[date.start() :] if has_time_of_day else date[0]
        month = int(date[2] if day_first else date[1])
        if month > _MONTHS_IN_A_YEAR:
            # dateutil would swap the day and the month, but for this date alone.
            raise ValueError("no such month")
    # Other words are skipped only beside a month's name, or any label with a number would be a date.
    has_month_name = bool(_MONTH.search(text))
    # dateutil warns of each time zone that it does not know.
    with warnings.catch_warnings(action="ignore"):
        moment = parser.parse(
            text, default=_A_MONDAY, dayfirst=day_first and bool(date), fuzzy=has_month_name
        )
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _natural_sort_key(label: str) -> tuple[list[str], list[int | str]]:
    """Return a key by which "week 9" comes before "week 10", and "Q4 2030" before "Q1 2031"."""
    years = _YEAR.findall(label) if _QUARTER.search(label) else []
    # Splitting gives text and numbers in turn, so the numbers are at the odd indices.
    parts = [int(part) if index % 2 else part for index, part in enumerate(_DIGITS.split(label))]
    return years, parts
