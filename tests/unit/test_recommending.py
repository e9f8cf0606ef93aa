"""The method `least_effort`: the plan that a planner would choose."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from netfront.model.selection import Selection, choose

PURCHASES = [(0, 1.6), (8, 1.2), (12, 0.98), (20, 0.799), (60, 0.6), (154, 0.4), (900, 0.25)]


def recommended(points, names=("price", "failure_utilization"), **limits):
    front = [dict(zip(names, point, strict=True)) for point in points]
    (place,) = choose(front, Selection(method="least_effort", limits=limits))
    return points[place]


@pytest.mark.parametrize(("bound", "policies"), [(60, 9), (40, 6)])
def test_all_the_excess_that_can_be_avoided_is_worth_ending(bound, policies):
    front = [{"policies": count, "excess": excess} for count, excess in [(0, 900), (6, 100), (9, 60)]]
    (place,) = choose(front, Selection(method="least_effort"), {"excess": bound})
    assert front[place]["policies"] == policies


@pytest.mark.parametrize("effort", ["price", "policies", "changes", "servers_used", "cost"])
def test_a_limit_is_met_with_the_least_effort(effort):
    assert recommended(PURCHASES, (effort, "max_utilization"), max_utilization=0.8) == (20, 0.799)


@pytest.mark.parametrize(
    ("points", "limits", "expected"),
    [
        (PURCHASES, {}, (12, 0.98)),
        (PURCHASES, {"price": 500}, (12, 0.98)),
        (PURCHASES, {"price": 10}, (8, 1.2)),
        (PURCHASES, {"failure_utilization": 2}, (12, 0.98)),
        ([(0, 0.9), (5, 0.7)], {"failure_utilization": 0.95}, (0, 0.9)),
        ([(0, 2), (1, 1.5), (2, 1.3), (5, 1.22), (40, 1.2)], {}, (5, 1.22)),
        ([(0, 0.9), (7, 0.89)], {}, (7, 0.89)),
        ([(0, 0.9), (1, 0.8), (2, 0.6), (9, 0.58), (30, 0.57)], {}, (1, 0.8)),
        ([(0, 0.9), (30, 0.89999)], {}, (0, 0.9)),
        ([(0, 1.4), (30, 1.39999)], {}, (0, 1.4)),
        ([(0, 1.4)], {}, (0, 1.4)),
    ],
    ids=[
        "no overload is left",
        "a budget is no goal",
        "a budget that cannot end the overload",
        "a limit that would allow an overload",
        "a goal that is met today",
        "most of the relief, if some overload must stay",
        "something helps",
        "the cheapest help, if nothing is overloaded",
        "nothing helps",
        "nothing helps an overload",
        "one plan",
    ],
)
def test_the_rule(points, limits, expected):
    assert recommended(points, **limits) == expected


def test_changes_are_traded_against_the_peak_if_nothing_is_overloaded():
    points = [(0, 0.9), (1, 0.8), (2, 0.6), (9, 0.58), (30, 0.57)]
    assert recommended(points, ("changes", "max_utilization")) == (2, 0.6)


def test_a_budget_is_not_all_spent_on_one_of_two_harms():
    points = [(0, 2.16, 7170), (73, 0.95, 7170), (113, 0.72, 4434), (135, 2.16, 0), (300, 0.9, 0)]
    names = "price", "failure_utilization", "lost_bandwidth"
    assert recommended(points, names, price=150) == (113, 0.72, 4434)
    assert recommended(points, names) == (300, 0.9, 0)


def test_a_goal_that_is_met_today_does_not_excuse_an_overload():
    points = [(0, 1.3, 5), (2, 0.9, 6), (9, 0.5, 7)]
    assert recommended(points, ("changes", "max_utilization", "mean_delay"), mean_delay=8) == (2, 0.9, 6)


def test_lost_traffic_counts_as_harm_and_an_undefined_value_as_the_worst():
    points = [(0, 0.5, 40), (3, 0.4, 40), (10, 0.6, 0), (50, 0.3, 0)]
    assert recommended(points, ("price", "failure_utilization", "lost_bandwidth")) == (10, 0.6, 0)
    assert recommended([(0, None), (4, 30), (9, 29)], ("changes", "worst_delay"))[1] is not None


def test_a_cost_is_traded_against_the_peak_and_not_cut_until_links_are_full():
    points = [(100, 1.2), (101, 1), (104, 0.6), (110, 0.5), (200, 0.45)]
    assert recommended(points, ("cost", "max_utilization"))[1] <= 0.6


@given(st.lists(st.integers(10, 300), min_size=2, max_size=12, unique=True), st.randoms())
def test_doing_nothing_is_never_recommended_when_something_helps(percents, rng):
    peaks = [percent / 100 for percent in sorted(percents, reverse=True)]
    points = list(zip([0, *sorted(rng.sample(range(1, 500), len(peaks) - 1))], peaks, strict=True))
    price, peak = recommended(points)
    assert price > 0
    if peaks[0] > 1 >= peaks[-1]:
        assert peak == max(each for each in peaks if each <= 1)
    front = [{"price": price, "failure_utilization": peak} for price, peak in points]
    assert sorted(choose(front, Selection(method="least_effort", count=20))) == list(range(len(front)))
