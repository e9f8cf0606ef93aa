import pytest
from hypothesis import given
from hypothesis import strategies as st

from netfront.job import Job
from netfront.problems.capacity.generate import generate
from tests.support.bad_jobs import TRIANGLE, ip_job
from tests.support.jobs import demand, exact_front, link, model_of, network, points, random_job, solved


def offer(name, capacity=10, price=1, **fields):
    return {"id": name, "capacity": capacity, "price": price} | fields


def test_the_bill_names_the_failure_and_the_slot_that_call_for_each_purchase():
    demands = [demand("ac", 5, id="night", start=0, end=1), demand("ac", 12, id="day", start=1, end=2)]
    offers = [offer(f"{name}+", link=name, max_count=1, setup_price=2) for name in ("ab", "bc", "ac")]
    front = solved(ip_job("capacity", demands=demands, offers=offers))
    assert points(front).tolist() == [[0, 1.2], [9, 0.6]]
    bill = [(row["link"], row["price"], row["failure"], row["slot"]) for row in front[1].details["purchases"]]
    assert bill == [("ab", 3, "ac", 1), ("bc", 3, "ac", 1), ("ac", 3, None, 1)]


@given(st.integers(0, 2**32))
def test_without_new_links_the_front_is_exact_after_one_evaluation(seed):
    job = random_job("capacity", seed, tiny=True)
    first = job["network"]["links"][0]["id"]
    offers = [
        each if "link" in each else offer(each["id"], link=first, max_count=2)
        for each in job["problem"]["offers"]
    ]
    job["problem"] |= {"offers": offers, "objectives": ["price", "failure_utilization"]}
    front = solved(job)
    assert points(front) == pytest.approx(points(exact_front(job)))
    assert front.evaluations == 1


def test_lost_bandwidth_buys_the_link_that_closes_a_ring():
    offers = [
        offer("beside", source="a", target="b", price=3),
        offer("ring", source="c", target="a", price=5),
    ]
    line = network(link("ab"), link("bc"))
    front = solved(ip_job("capacity", line, offers=offers, objectives=["price", "lost_bandwidth"]))
    assert [(s.plan["purchases"], s.values["lost_bandwidth"]) for s in front] == [({}, 1), ({"ring": 1}, 0)]


def test_a_ceiling_out_of_reach_names_the_link_and_the_failure_in_the_way():
    offers = [
        offer("wide", 100, link="ac"),
        offer("wider", 100, link="ab"),
        offer("small", 5, link="bc", max_count=1),
    ]
    front = solved(ip_job("capacity", demands=[demand("ac", 30)], offers=offers))
    assert points(front).tolist() == [[0, 3], [3, 2]]
    assert front.warnings == [
        "nothing on offer brings failure_utilization down to 1: link 'bc' carries 30 Mbit/s when 'ac' fails, "
        "and can have at most 15; offer more for it, or a new link beside it. "
        "To see past it, list it in exempt_links, or use the objective failure_excess"
    ]


def test_thinning_spares_the_cheapest_plan_under_80_percent():
    job = generate(nodes=25, demands=300, new_links=0)
    whole, few = (solved(job, max_solutions=count) for count in (1000, 15))
    cheapest = [
        next(s.values for s in front if s.values["failure_utilization"] <= 0.8) for front in (whole, few)
    ]
    assert len(whole) > 2 * len(few)
    assert cheapest[0] == cheapest[1]


def test_a_module_is_priced_by_the_length_of_its_link():
    model = model_of(
        ip_job(
            "capacity",
            network(link("ac", delay=2)),
            modules=[{"capacity": 40, "price": 1, "price_per_km": 0.5}],
        )
    )
    assert model.score(model.encode({"purchases": {"ac+40": 2}})).values["price"] == 2 * (1 + 200)


def test_the_next_job_is_offered_only_what_is_left():
    offers = [
        offer("new", source="a", target="c", setup_price=7, max_count=3),
        offer("gone", link="ab", max_count=1),
    ]
    job = Job.parse(ip_job("capacity", offers=offers))
    model = model_of(ip_job("capacity", offers=offers))
    start = model.hand_over(model.encode({"purchases": {"new": 2, "gone": 1}}), job.network, job.problem)
    assert [each.capacity for each in start.network.links] == [
        20,
        *(k["capacity"] for k in TRIANGLE["links"][1:]),
        20,
    ]
    assert [(o.id, o.link, o.setup_price, o.max_count) for o in start.problem.offers] == [
        ("new", "new", 0, 1)
    ]
