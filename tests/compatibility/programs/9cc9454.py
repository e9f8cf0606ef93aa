"""A planning tool as it was written against release 9cc9454. It must never need a change."""

import json
import subprocess
import sys
import threading
import time
import urllib.request
from pathlib import Path

import netfront
from netfront.functions.model import Function

ADDRESS, COMMAND = sys.argv[1:]
Path("links.csv").write_text("id,from,to,capacity,cost,delay\nab,a,b,10,1,1\nbc,b,c,10,1,1\nac,a,c,20,5,1\n")
Path("traffic.csv").write_text("id,from,to,demand\nx,a,c,8\n")
FRONT = [{"cost": 16, "max_utilization": 0.8}, {"cost": 40, "max_utilization": 0.4}]

# The library
imported = netfront.read_files(
    "links.csv", "traffic.csv", format="csv", link_model="duplex", default_capacity=1
)
assert isinstance(imported, netfront.Imported)
assert (len(imported.demands), imported.warnings) == (1, [])
network = netfront.from_networkx(netfront.to_networkx(imported.network), link_model="duplex").network
assert isinstance(network, netfront.Network)
reports = []
search = netfront.Search.parse({"max_seconds": 0.5, "seed": 2, "threads": 1})
front = netfront.solve(
    network, imported.job["problem"], search, on_progress=reports.append, stop=threading.Event()
)
assert isinstance(front, netfront.Front) and isinstance(front[0], netfront.Solution)
assert [solution.values for solution in front] == FRONT
assert (front.objectives, front.bounds["cost"], front.baseline["ecmp"]["cost"]) == (tuple(FRONT[0]), 16, 16)
assert front.evaluations > 0 and front.seconds > 0
assert (front[1].plan, front[1].feasible, front[1].violations) == ({"paths": {"x": ["ac"]}}, True, [])
assert front[1].details["demands"][0]["nodes"] == ["a", "c"]
last = reports[-1]
assert isinstance(last, netfront.Progress)
assert (
    last.phase
    and last.fraction >= 0
    and last.evaluations >= 0
    and last.seconds >= 0
    and last.values.ndim == 2
)
try:
    netfront.Network.parse(b"{}")
    sys.exit("a network without nodes was accepted")
except netfront.InputError as error:
    assert isinstance(error, ValueError)
assert len(netfront.solve(None, Function(name="dtlz2"), {"algorithm": "mosa", "max_evaluations": 500})) > 1

# The command
subprocess.run([COMMAND, "import", "links.csv", "traffic.csv", "--output", "job.json"], check=True)
job = json.loads(Path("job.json").read_text()) | {"search": {"max_evaluations": 500}}
Path("job.json").write_text(json.dumps(job))
subprocess.run([COMMAND, "solve", "job.json", "--output", "front.json"], check=True)
written = json.loads(Path("front.json").read_text())
assert (written["version"], [solution["values"] for solution in written["solutions"]]) == (1, FRONT)


# The service
def call(path, body=None):
    request = urllib.request.Request(f"{ADDRESS}/v1{path}", body and json.dumps(body).encode())
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
        return json.load(reply)


path = f"/jobs/{call('/jobs', job)['id']}"
while call(path)["status"] in ("queued", "running"):
    time.sleep(0.1)
assert [item["values"] for item in call(f"{path}/solutions")["items"]] == FRONT
(chosen,) = call(f"{path}/select", {"limits": {"max_utilization": 0.5}})["items"]
assert call(f"{path}/solutions/{chosen['index']}")["plan"] == front[1].plan
assert call(f"{path}/solutions/{chosen['index']}/failures")["items"][0]["failure"] == "ac"
print("all is as it was")
