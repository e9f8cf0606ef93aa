import pytest

from netfront import InputError, solve
from netfront.problems.multicast.generate import generate
from tests.support.bad_jobs import multicast
from tests.support.jobs import link, model_of, network, points

KITE = network(
    link("ab", cost=1), link("cb", cost=2, delay=3, load=4), link("bd", cost=4), link("ad"), link("de")
)


def test_every_objective_and_the_details_of_a_worked_example():
    model = model_of(multicast(KITE, destinations=["c", "d"]))
    plan = model.encode({"links": ["bd", "cb", "ab"]})
    assert model.score(plan).values == {
        "cost": 14,
        "max_delay": 4,
        "max_utilization": 0.6,
        "mean_delay": 3,
        "link_count": 3,
    }
    details = model.details(plan)
    assert details["destinations"][0] == {
        "id": "c",
        "nodes": ["a", "b", "c"],
        "links": ["ab", "cb"],
        "delay": 4,
    }
    assert {"link": "cb", "source": "b", "target": "c", "utilization": 0.6} in details["links"]


@pytest.mark.parametrize(
    ("links", "cause"),
    [
        (["ab", "cb", "bd", "ad"], "closes a loop"),
        (["ab", "cb", "de"], "'de' closes a loop or is cut off"),
        (["ab", "cb"], "destination 'd' is not reached"),
        (["ab", "cb", "bd", "de"], "branch to 'e' serves no destination"),
    ],
)
def test_links_that_are_no_tree_are_refused(links, cause):
    with pytest.raises(InputError, match=cause):
        model_of(multicast(KITE, destinations=["c", "d"])).encode({"links": links})


def test_a_change_of_unit_changes_nothing_for_vemosa():
    job, search = generate(nodes=30, destinations=8), {"algorithm": "vemosa", "max_evaluations": 30_000}
    # Powers of two, so that rounding cannot tell the two apart either.
    links = [
        link | {"cost": link["cost"] * 1024, "delay": link["delay"] / 64} for link in job["network"]["links"]
    ]
    plain = solve(job["network"], job["problem"], search)
    scaled = solve(job["network"] | {"links": links}, job["problem"], search)
    assert len(points(plain)) > 10
    assert [solution.plan for solution in plain] == [solution.plan for solution in scaled]
