"""A planning tool as it was written against release 050cf0a. It must never need a change."""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import httpx

import netfront

ADDRESS, COMMAND = sys.argv[1:]
Path("links.csv").write_text(
    "id,Hub 1,Hub 2,capacity,metric,delay\nac,a,c,0.01,10,1\nab,a,b,0.01,10,1\nbc,b,c,0.01,10,1\n"
)
Path("traffic.csv").write_text("id,from,to,demand\nx,a,c,8\n")
COLUMNS = {"Hub 1": "source", "Hub 2": "target"}
UNITS = {"capacity": "Gbit/s"}
SEARCH = {"max_evaluations": 2000}
FRONT = [{"changes": 0, "max_utilization": 0.8}, {"changes": 1, "max_utilization": 0.4}]
SPLIT = {"links": [{"id": "ac", "metric": 20, "reverse_metric": 20}]}

# The library
files = netfront.read_files("links.csv", "traffic.csv", columns=COLUMNS, units=UNITS, sum_matrices=False)
network, demands = files.network, files.demands
assert (files.offers, files.loads, [table["kind"] for table in files.tables]) == (
    [],
    [],
    ["links", "demands"],
)
simulation = netfront.simulate(network, demands, growth=1.5, failures=["links", "nodes"])
assert simulation["values"]["failure_utilization"] == 1.2
assert {item["kind"] for item in simulation["failures"]} == {"link", "node"}
assert len(netfront.estimate_traffic(network, "uniform", peak_utilization=0.5)["demands"]) == 6

problem = {"type": "igp_metrics", "demands": demands, "fixed_links": ["ab", "bc"], "symmetric": True}
front = netfront.solve(network, problem, SEARCH)
assert [solution.values for solution in front] == FRONT
assert (front.baseline["current"]["max_utilization"], front.gaps["max_utilization"]) == (0.8, "optimal")
(chosen,) = front.select(limits={"max_utilization": 0.5})
assert (chosen.plan, chosen.details["links"][0]["old_metric"]) == (SPLIT, 10)
assert chosen.failures()[0]["max_utilization"] == 0.8
assert front.select("weights", weights={"changes": 1}) == [front[0]]
assert len(front.select("spread", intervals={"max_utilization": 5}, count=2)) == 2
assert list(front.to_frame()["changes"]) == [0, 1]
assert front.plot("changes", "max_utilization").data
assert netfront.evaluate(network, problem, SPLIT)["values"] == FRONT[1]

policies = netfront.solve(
    network, {"type": "segment_routing", "demands": demands, "max_waypoints": 1}, SEARCH
)
assert policies[0].plan == {"policies": []}
modules = [{"capacity": 10, "price": 1}]
purchases = netfront.solve(network, {"type": "capacity", "demands": demands, "modules": modules}, SEARCH)
assert purchases.select(limits={"failure_utilization": 0.4}, method="weights", weights={"price": 1})[
    0
].values == {"price": 3, "failure_utilization": 0.4}

client = netfront.Client(ADDRESS, None, patience=30)
assert [solution.values for solution in client.solve(network, problem, SEARCH, progress=False)] == FRONT
assert issubclass(netfront.ServiceError, RuntimeError)


# The commands
def command(*words):
    return subprocess.run([COMMAND, *words], check=True, capture_output=True, text=True).stdout


options = "--columns", "Hub 1=source", "--columns", "Hub 2=target", "--units", "capacity=Gbit/s"
command("import", "links.csv", "traffic.csv", *options, "--problem", "igp_metrics", "--output", "job.json")
job = json.loads(Path("job.json").read_text()) | {"search": SEARCH}
job["problem"]["fixed_links"] = problem["fixed_links"]
Path("job.json").write_text(json.dumps(job))
command("solve", "job.json", "--output", "front.json")
assert json.loads(Path("front.json").read_text())["gaps"]["max_utilization"] == "optimal"
text = command("config", "job.json", "front.json", "--plan", "1", "--dialect", "frr", "--placeholders")
assert text.count("ip ospf cost 20") == 2
assert "80" in command("simulate", "job.json")
command("estimate", "job.json", "--output", "estimated.json")
assert len(json.loads(Path("estimated.json").read_text())["problem"]["demands"]) == 6

# The service
http = httpx.Client(base_url=f"{ADDRESS}/v1", timeout=120, trust_env=False)


def call(path, body=None, **query):
    reply = http.request("GET" if body is None else "POST", path, json=body, params=query)
    return reply.raise_for_status().json()


upload = {
    "files": [("file", (name, Path(name).read_bytes())) for name in ("links.csv", "traffic.csv")],
    "data": {"columns": json.dumps(COLUMNS), "units": json.dumps(UNITS)},
}
assert http.post("/networks/import?preview=true", **upload).json()["totals"]["capacity"] == 30
stored = http.post("/networks/import", **upload).json()
place = {"network_id": stored["id"], "traffic_id": stored["traffic_id"]}
assert call("/simulations", place)["values"]["max_utilization"] == 0.8
assert call("/snapshots", place | {"failure": "ac", "kind": "link"})["down"] == ["ac"]
assert call(f"/networks/{stored['id']}/traffic/estimate", {"method": "gravity"})["demand_count"] == 6

stored_problem = {"type": "igp_metrics", "traffic_id": stored["traffic_id"], "fixed_links": ["ab", "bc"]}
job_id = call("/jobs", {"network_id": stored["id"], "problem": stored_problem, "search": SEARCH})["id"]
assert client.front(job_id, progress=False)[1].plan == SPLIT
plan = f"/jobs/{job_id}/solutions/1"
assert call(f"/jobs/{job_id}/current")["values"] == FRONT[0]
assert call(f"{plan}/plan")["plan"] == SPLIT
assert call(plan, format="network")["links"][0]["metric"] == 20
assert call(f"{plan}/snapshot", source="a", target="c")["paths"][0]["share"] == 0.5
routers = call(f"{plan}/config", dialect="junos", protocol="isis", placeholders=True)["items"]
assert [(router["node"], "metric 10" in router["undo"]) for router in routers] == [("a", True), ("c", True)]
archive = http.get(f"{plan}/config", params={"dialect": "iosxr", "placeholders": True, "format": "zip"})
assert len(zipfile.ZipFile(io.BytesIO(archive.content)).namelist()) == 4

following = {"type": "segment_routing", "traffic_id": stored["traffic_id"]}
chained = call(
    "/jobs", {"problem": following, "search": SEARCH, "start_from": {"job_id": job_id, "index": 1}}
)
assert client.front(chained["id"], progress=False).baseline["current"]["max_utilization"] == 0.4
print("all is as it was")
