import pytest

from netfront import InputError
from tests.support.bad_jobs import topology
from tests.support.jobs import demand, link, model_of, network

LINKS = [link("ab", cost=2), link("cb", cost=3, load=1), link("ac", cost=9), link("cd", cost=1)]


@pytest.mark.parametrize(
    ("link_model", "queueing"), [("duplex", 4 * 4 / 6 + 4 * 4 / 5 + 4 / 8), ("shared", 4 * 4 / 6 + 5 * 4 / 4)]
)
def test_every_objective_of_a_worked_example(link_model, queueing):
    model = model_of(
        topology(
            network(*LINKS, link_model=link_model),
            demands=[demand("ac", 4), demand("cb")],
            device_delay_ms=0.5,
        )
    )
    score = model.score(model.encode({"links": ["cd", "ab", "cb"]}))
    assert score.values == pytest.approx({"cost": 6, "mean_delay": (9 * 1.5 + queueing) / 5, "max_hops": 3})
    assert score.violations == []


def test_a_channel_that_is_full_but_for_rounding_is_saturated():
    demands = [demand("ab", 0.7) | {"id": "large"}, demand("ab", 0.1)]
    model = model_of(topology(network(link("ab", 0.8)), demands=demands, utilization_limit=1))
    score = model.score(model.encode({"links": ["ab"]}))
    assert (score.values["mean_delay"], bool(score.violations)) == (float("inf"), True)


def test_details_and_what_a_tree_breaks():
    model = model_of(topology(network(*LINKS), demands=[demand("ba", 10)], max_ports=2))
    plan = model.encode({"links": ["cb", "ac", "cd"]})
    score, details = model.score(plan), model.details(plan)
    assert score.values["mean_delay"] == float("inf")
    assert [text.split()[0] for text in score.violations] == ["utilization_limit", "max_ports"]
    assert {item["link"]: item["load"] for item in details["links"]} == {"ac": 10, "cb": 11, "cd": 0}
    assert [site["ports"] for site in details["sites"]] == [1, 1, 3, 1]
    with pytest.raises(InputError, match="site 'd' is not reached"):
        model.encode({"links": ["ab", "cb"]})
