import pytest

from netfront import InputError
from netfront.problems.igp_metrics.generate import generate
from tests.support.bad_jobs import ip_job
from tests.support.jobs import demand, link, model_of, network, points, solved

TRIANGLE = network(link("ac", metric=10), link("ab", metric=10), link("bc", metric=10))


def triangle(**fields):
    return ip_job("igp_metrics", TRIANGLE, demands=[demand("ac", 8)], **fields)


def test_a_tie_halves_the_peak_and_the_details_say_what_moves():
    front = solved(triangle())
    assert points(front).tolist() == [[0, 0.8], [1, 0.4]]
    assert front.bounds["max_utilization"] == pytest.approx(0.4, abs=0.005)
    assert front[1].details["links"] == [
        {"link": "ac", "source": "a", "target": "c", "old_metric": 10, "metric": 20}
        | {
            "old_reverse_metric": 10,
            "reverse_metric": 20,
            "load_before": 8,
            "load_after": 4,
            "moved_bandwidth": 4,
            "is_old_metric_assumed": False,
        }
    ]


@pytest.mark.parametrize("fields", [{"fixed_links": ["ac"]}, {"max_metric": 19}])
def test_what_may_not_change_makes_the_tie_dearer(fields):
    assert points(solved(triangle(**fields))).tolist() == [[0, 0.8], [2, 0.4]]


@pytest.mark.parametrize(
    ("fields", "held"),
    [
        ({"ac": {"source_interface": "lan0"}, "ab": {"source_interface": "lan0"}}, {"ab", "ac"}),
        ({"ac": {"target_interface": "lan0"}, "bc": {"target_interface": "lan0"}}, {"ac", "bc"}),
        ({name: {"risk_groups": ["segment 192.0.2.1"]} for name in ("ab", "bc", "ac")}, {"ab", "bc", "ac"}),
        ({name: {"risk_groups": ["segment 7 of the duct"]} for name in ("ab", "ac")}, set()),
        ({"ab": {"source_interface": "eth0", "target_interface": "eth0"}}, set()),
    ],
)
@pytest.mark.parametrize("algorithm", ["auto", "paes"])
def test_links_that_share_an_interface_keep_their_metrics(fields, held, algorithm):
    links = [link(name, metric=10, **fields.get(name, {})) for name in ("ab", "bc", "ac", "ad", "dc")]
    job = ip_job("igp_metrics", network(*links), demands=[demand("ac", 8)])
    front = solved(job, algorithm=algorithm)
    changed = {change["id"] for solution in front for change in solution.plan["links"]}
    assert (changed & held, "ac" in changed | held, len(front) > 1) == (set(), True, True)
    assert [warning.split()[0] for warning in front.warnings] == [str(len(held))] * bool(held)
    stored_earlier = {"links": [{"id": "ac", "metric": 20, "reverse_metric": 20}]}
    assert model_of(job).decode(model_of(job).encode(stored_earlier)) == stored_earlier


def test_a_network_that_is_one_lan_has_no_metric_to_change():
    lan = network(*(link(name, risk_groups=["segment r1.02"]) for name in ("ab", "bc", "ac")))
    with pytest.raises(InputError, match="every link is fixed or shares an interface"):
        solved(ip_job("igp_metrics", lan))


def test_a_metric_that_a_plan_sets_is_no_longer_assumed():
    links = [link("ac", metric=10, assumed=["capacity", "metric"]), link("ab", metric=10), link("bc")]
    model = model_of(ip_job("igp_metrics", network(*links)))
    assert model.network.assumptions()["metric"].startswith("the IGP metric of 2 of 3 links is assumed")
    plan = model.encode({"links": [{"id": name, "metric": 20} for name in ("ac", "ab", "bc")]})
    assert [row["is_old_metric_assumed"] for row in model.rows(plan)] == [True, False, True]
    assert list(model.applied(plan, model.network).assumptions()) == ["capacity"]


def test_todays_policies_follow_the_new_metrics():
    job = triangle(current_policies=[{"source": "a", "target": "c", "waypoints": ["b"]}])
    model = model_of(job)
    details = model.details(model.encode({"links": [{"id": "ab", "metric": 30}]}))
    loads = {(c["source"], c["target"]): c["load"] for c in details["channels"] if c["load"]}
    assert loads == {("a", "c"): 8, ("c", "b"): 8, ("b", "c"): 8}


@pytest.mark.parametrize("peak", ["max_utilization", "failure_utilization"])
def test_the_best_single_change_is_found(peak):
    job = generate(nodes=10, demands=50)
    for place, each in enumerate(job["network"]["links"]):
        each["metric"] = 3 + place % 4
    job["problem"] |= {"objectives": ["changes", peak], "max_metric": 25}
    model = model_of(job)
    changes = [
        {"id": k["id"], "metric": m}
        for k in job["network"]["links"]
        for m in range(1, 26)
        if m != k["metric"]
    ]
    least = min(model.score(model.encode({"links": [change]})).values[peak] for change in changes)
    assert solved(job, max_evaluations=120_000)[1].values == pytest.approx({"changes": 1, peak: least})


@pytest.mark.parametrize(
    ("fields", "change", "cause"),
    [
        ({}, {"metric": 10}, "has these metrics already"),
        ({}, {"metric": 5, "reverse_metric": 6}, "gets two different metrics"),
        ({"fixed_links": ["ab"]}, {"metric": 5}, "is among fixed_links"),
        ({"max_metric": 12}, {"metric": 13}, "above max_metric"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_refused(fields, change, cause):
    with pytest.raises(InputError, match=cause):
        model_of(triangle(**fields)).encode({"links": [{"id": "ab"} | change]})
