"""Simulations and the IP problems, through the API and the command."""

import json

import pytest

from netfront import simulate
from netfront.problems.segment_routing.generate import generate
from tests.support import files
from tests.support.bad_jobs import TRIANGLE, ip_job
from tests.support.jobs import demand, example, link, network
from tests.support.reading import printed_front

pytestmark = pytest.mark.slow


def test_a_simulation_answers_as_the_library_does_and_stores_nothing(api):
    job = generate(nodes=12, demands=40, slots=2)
    net, demands = job["network"], job["problem"]["demands"]
    fields = {"growth": 1.5, "failures": ["links", "nodes"], "maintenance": [{"links": ["l3"], "start": 1}]}
    network_id = api.create("/v1/networks", net)["id"]
    traffic_id = api.create(f"/v1/networks/{network_id}/traffic", {"demands": demands})["id"]
    before = [api.read(path)["total"] for path in ("/v1/networks", "/v1/jobs")]

    stored = api.create("/v1/simulations", {"network_id": network_id, "traffic_id": traffic_id} | fields)

    assert stored == api.create("/v1/simulations", {"network": net, "demands": demands} | fields)
    assert stored == simulate(net, demands, **fields)
    assert len(stored["failures"]) == len(net["links"]) + len(net["nodes"])
    assert [api.read(path)["total"] for path in ("/v1/networks", "/v1/jobs")] == before
    assert api.post("/v1/simulations", json={"demands": demands}).json()["detail"] == (
        "a simulation needs a network; give network or network_id"
    )


def test_policies_are_tested_against_failures_and_replanned(api):
    job = api.ended(api.submit(example("segment_routing"), max_evaluations=5000))
    path, problem = f"/v1/jobs/{job['id']}/solutions/1", api.read(f"/v1/jobs/{job['id']}/problem")
    solution = api.read(path)
    assert job["bounds"]["max_utilization"] <= solution["values"]["max_utilization"]
    assert solution["values"]["max_utilization"] < job["baseline"]["current"]["max_utilization"]

    steered = {"demands": problem["demands"], "current_policies": solution["plan"]["policies"]}
    simulated = api.create("/v1/simulations", {"network_id": job["network_id"]} | steered)
    assert api.read(f"{path}/failures")["items"] == simulated["failures"] != []

    start = {"start_from": {"job_id": job["id"], "index": 1}, "network_id": job["network_id"]}
    replan = problem | {"objectives": ["changes", "max_utilization"]}
    again = api.ended(api.submit(start | {"problem": replan}, max_evaluations=5000))
    assert api.read(f"/v1/jobs/{again['id']}/solutions/0")["plan"] == solution["plan"]
    unsteered = api.get(f"/v1/jobs/{job['id']}/solutions/0?format=csv")
    assert unsteered.text.splitlines() == [
        "source,target,waypoints,bandwidth,delay_before,delay_after,status"
    ]


def test_plans_chain_from_metrics_to_policies_to_purchases(api):
    job = generate(nodes=14, demands=80)
    network_id = api.create("/v1/networks", job["network"])["id"]
    traffic_id = api.create(f"/v1/networks/{network_id}/traffic", {"demands": job["problem"]["demands"]})[
        "id"
    ]
    modules = {"modules": [{"capacity": 10_000, "price": 1}], "objectives": ["price", "max_utilization"]}
    start, peaks = {}, []
    for kind, fields in ("igp_metrics", {}), ("segment_routing", {}), ("capacity", modules):
        request = {"network_id": network_id, "problem": {"type": kind, "traffic_id": traffic_id} | fields}
        ended = api.ended(api.submit(request | start, max_evaluations=5000))
        path = f"/v1/jobs/{ended['id']}/solutions/1"
        peaks += [
            ended["baseline"]["current"]["max_utilization"],
            api.read(path)["values"]["max_utilization"],
        ]
        start = {"start_from": {"job_id": ended["id"], "index": 1}}
    assert peaks[0] > peaks[1] == peaks[2] > peaks[3] == peaks[4] > peaks[5]

    final_id = api.create("/v1/networks", api.read(f"{path}?format=network"))["id"]
    policies = api.read(f"/v1/jobs/{ended['id']}/problem")["current_policies"]
    conditions = {"network_id": final_id, "demands": job["problem"]["demands"], "current_policies": policies}
    assert api.create("/v1/simulations", conditions)["values"]["max_utilization"] == peaks[5]
    assert (
        api.read(f"/v1/networks/{network_id}")["links"][0]["metric"] == job["network"]["links"][0]["metric"]
    )


def test_sndlib_goes_from_its_file_to_a_capacity_plan(api, deploy, tmp_path):
    stored = api.post("/v1/networks/import", files={"file": ("net.txt", files.SNDLIB)}).json()
    problem = {"type": "capacity", "traffic_id": stored["traffic_id"], "offers": stored["offers"]}
    job = api.ended(api.submit({"network_id": stored["id"], "problem": problem}, max_seconds=5))
    (tmp_path / "net.txt").write_text(files.SNDLIB)
    command = deploy("embedded")
    command.run("import", "net.txt", "--problem", "capacity", "--output", "job.json")
    prices = [item["values"]["price"] for item in api.read(f"/v1/jobs/{job['id']}/solutions")["items"]]
    assert [row[0] for row in printed_front(command.run("solve", "job.json").stdout)] == prices
    assert prices[:2] == [0, 133]


def test_a_demand_without_a_path_is_stored_and_named(api):
    network_id = api.create("/v1/networks", network(link("ab"), link("cd")))["id"]
    traffic = api.create(f"/v1/networks/{network_id}/traffic", {"demands": [demand("ab"), demand("ac")]})
    assert traffic["warnings"] == ["1 demand(s) have no path: 'ac'"]
    problem = {"type": "segment_routing", "traffic_id": traffic["id"]}
    job = api.ended(api.submit({"network_id": network_id, "problem": problem}, max_evaluations=10))
    assert (job["status"], job["warnings"]) == (
        "succeeded",
        ["1 demand(s) have no path, so their traffic is lost: 'ac'"],
    )


def test_what_is_too_large_is_refused_with_what_to_cut(api):
    ring = [link("ab", id=f"l{n}", source=f"n{n}", target=f"n{(n + 1) % 1000}") for n in range(1000)]
    demands = [demand("ab", id=f"d{n}", source="n0", target="n1", start=n, end=n + 1) for n in range(24)]
    job = ip_job(
        "segment_routing", network(*ring), demands=demands, objectives=["policies", "failure_utilization"]
    )
    for path, body in ("jobs", job), ("simulations", {"network": job["network"], "demands": demands}):
        assert api.post(f"/v1/{path}", json=body).json()["detail"] == (
            "nodes² × time slots × failures comes to 2.4e+10, over the limit of 5e+09 "
            "(NETFRONT_MAX_SIMULATION_SIZE); reduce the 1,000 failures (name fewer kinds in `failures`) or "
            "the 24 time slots (keep the busy ones) or the 1,000 nodes"
        )


def test_the_simulate_command_reads_a_job_and_takes_options(deploy, tmp_path):
    policies = [{"source": "a", "target": "c", "waypoints": ["b"]}]
    (tmp_path / "job.json").write_text(json.dumps(ip_job("segment_routing", current_policies=policies)))
    result = deploy("embedded").run(
        "simulate", "job.json", "--growth", "3", "--failures", "nodes", "--output", "out.json"
    )
    assert (
        result.stdout.splitlines()[0] == "Peak utilisation is 30.0% today, and 30.0% after the worst failure."
    )
    expected = simulate(TRIANGLE, [demand("ac")], growth=3, failures=["nodes"], current_policies=policies)
    written = json.loads((tmp_path / "out.json").read_text())
    assert written["warnings"].pop().startswith("the IGP metric of 3 of 3 links is assumed")
    assert written == expected


def test_offers_stay_with_a_network_and_what_is_left_of_them_with_its_descendants(api):
    files = {
        "links.csv": "id,from,to,capacity\nab,a,b,10\nbc,b,c,10\nac,a,c,10\n",
        "traffic.csv": "from,to,demand\na,b,15\nb,c,15\n",
        "offers.csv": "offer,link,capacity,price,max count\none,ab,10,7,1\nany,bc,10,8,\nidle,ac,10,9,1\n",
    }
    stored = api.post("/v1/networks/import", files=[("file", item) for item in files.items()]).json()
    attachments = api.read(f"/v1/networks/{stored['id']}/attachments")
    assert [offer["price"] for offer in attachments["offers"]] == [7, 8, 9]

    traffic = {"traffic_id": stored["traffic_id"], "objectives": ["price", "max_utilization"]}
    buying = {"type": "capacity", "offers": attachments["offers"]} | traffic
    job_id = api.ended(api.submit({"network_id": stored["id"], "problem": buying}, max_evaluations=5))["id"]
    (plan,) = api.create(f"/v1/jobs/{job_id}/select", {"method": "least_effort"})["items"]
    assert plan["values"] == {"price": 15, "max_utilization": 0.75}
    following = {
        "problem": {"type": "igp_metrics", "traffic_id": stored["traffic_id"]},
        "start_from": {"job_id": job_id, "index": plan["index"]},
    }
    second = api.ended(api.submit(following, max_evaluations=5))
    assert second["warnings"][0].startswith(f"this job goes on from plan {plan['index']} of job {job_id[:8]}")
    descendant = f"/v1/networks/{second['network_id']}"
    assert [offer["id"] for offer in api.read(f"{descendant}/attachments")["offers"]] == ["any", "idle"]
    premise, *inherited = api.read(f"{descendant}/summary")["warnings"]
    assert "with plans carried out in it" in premise
    assert inherited == stored["warnings"] != []
    assert api.read(f"{descendant}/assumptions")["metric"].startswith("the IGP metric of 3 of 3 links")


def test_a_job_s_file_keeps_its_problem_beside_traffic_that_it_does_not_use(api):
    job = example("multicast")
    ends = job["problem"]["source"], job["problem"]["destinations"][0]
    files = {"job.json": json.dumps(job), "traffic.csv": "from,to,demand\n{},{},5\n".format(*ends)}
    stored = api.post("/v1/networks/import", files=[("file", item) for item in files.items()]).json()
    assert (stored["problem"], stored["demand_count"]) == (job["problem"], 1)
