import json

import networkx as nx
import pytest

from netfront.problems.registry import PROBLEMS
from tests.support.bad_jobs import routing
from tests.support.files import DEMANDS, LINKS, SNDLIB_XML
from tests.support.jobs import demand, example, link, network
from tests.support.reading import csv_rows, paths_in, printed_front

pytestmark = pytest.mark.slow

PLAN_FROM_CSV = {
    "routing": paths_in,
    "multicast": lambda rows: {"links": [row["link"] for row in rows]},
    "database": lambda rows: {"assignment": {row["client"]: row["server"] for row in rows}},
    "pilot_power": lambda rows: {"powers": {row["id"]: float(row["power_w"]) for row in rows}},
    "segment_routing": lambda rows: {
        "policies": [
            {"source": row["source"], "target": row["target"], "waypoints": row["waypoints"].split(";")}
            for row in rows
        ]
    },
    "igp_metrics": lambda rows: {
        "links": [
            {"id": row["link"]} | {way: int(row[way]) for way in ("metric", "reverse_metric")} for row in rows
        ]
    },
    "capacity": lambda rows: {"purchases": {row["offer"]: int(row["count"]) for row in rows}},
    "topology": lambda rows: {"links": [row["link"] for row in rows]},
}


def upload(api, path, *contents, **form):
    return api.post(
        f"/v1/networks/{path}", files=[("file", ("plan.csv", content)) for content in contents], data=form
    )


def table(reply):
    assert reply.headers["content-type"].startswith("text/csv")
    return csv_rows(reply.content)


def test_files_become_a_network_and_its_traffic(api):
    stored = upload(api, "import", LINKS, DEMANDS, link_model="shared").raise_for_status().json()
    assert (stored["name"], stored["node_count"], stored["link_count"], stored["warnings"]) == (
        "plan",
        3,
        2,
        [],
    )
    assert api.read(f"/v1/networks/{stored['id']}")["link_model"] == "shared"
    assert api.read(f"/v1/traffic/{stored['traffic_id']}")["demands"][0]["source"] == "Köln"

    more = upload(api, f"{stored['id']}/traffic/import", DEMANDS + "NA,007,0\n").json()
    assert (more["demand_count"], more["warnings"]) == (1, ["1 demand(s) of zero were dropped: 'NA>007'"])
    assert upload(api, "import", LINKS).json()["traffic_id"] is None

    graph = nx.parse_graphml(api.get(f"/v1/networks/{stored['id']}?format=graphml").text)
    assert list(graph) == ["Köln", "007", "NA"]


def test_a_bad_upload_stores_nothing(api):
    before = api.read("/v1/networks")["total"]
    for contents, form, cause in [
        ([SNDLIB_XML[:300]], {}, "plan.csv: is not well-formed"),
        ([LINKS, DEMANDS.replace("NA", "Bonn")], {}, "plan.csv, line 2: 'Bonn' is not a node"),
        ([LINKS], {"default_capacity": "nan"}, "default_capacity"),
        ([LINKS], {"format": "gml"}, "not sound GML"),
        ([LINKS], {"capacity": "5"}, "unknown field"),
        ([], {"format": "csv"}, "file"),
    ]:
        reply = upload(api, "import", *contents, **form)
        assert (reply.status_code, cause in reply.json()["detail"]) == (422, True), reply.text
    assert api.read("/v1/networks")["total"] == before


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_front_and_its_plans_download(api, problem):
    job = example(problem)
    path = f"/v1/jobs/{api.ended(api.submit(job, max_evaluations=2000))['id']}/solutions"
    front = api.read(path)["items"]
    assert [
        {name: float(row[name]) for name in front[0]["values"]}
        for row in table(api.get(f"{path}?format=csv"))
    ] == [item["values"] for item in front]
    last = f"{path}/{len(front) - 1}"
    assert PLAN_FROM_CSV[problem](table(api.get(f"{last}?format=csv"))) == api.read(last)["plan"]
    reply = api.get(f"{last}?format=geojson")
    if "network" in job:
        places = {node["id"]: [node["lon"], node["lat"]] for node in job["network"]["nodes"]}
        shapes = {"Point": [], "LineString": []}
        for feature in reply.json()["features"]:
            shapes[feature["geometry"]["type"]].append(
                (feature["properties"], feature["geometry"]["coordinates"])
            )
        assert {about["id"]: place for about, place in shapes["Point"]} == places
        assert shapes["LineString"]
        for about, ends in shapes["LineString"]:
            assert ends == [places[about["source"]], places[about["target"]]]
    else:
        assert "GeoJSON needs nodes" in reply.json()["detail"]


def test_names_stay_out_of_formulas_and_headers(api):
    job = routing(demand("ab", id="=cmd()"), net=network(link("ab", id="@x"))) | {
        "name": 'x"\r\nSet-Cookie: a=b'
    }
    job_id = api.ended(api.submit(job, max_evaluations=5))["id"]
    reply = api.get(f"/v1/jobs/{job_id}/solutions/0?format=csv")
    assert table(reply) == [
        {"demand": "'=cmd()", "hop": "1", "link": "'@x", "source": "a", "target": "b", "bandwidth": "1.0"}
    ]
    assert reply.headers["content-disposition"] == f'attachment; filename="plan-{job_id}-0.csv"'


def test_json_may_have_a_byte_order_mark(api):
    assert (
        api.post("/v1/networks", content=json.dumps(example()["network"]).encode("utf-8-sig")).status_code
        == 201
    )


def test_the_import_command_writes_a_job_that_solves(deploy, tmp_path):
    (tmp_path / "links.csv").write_text(LINKS, "utf-16")
    (tmp_path / "traffic.csv").write_text(DEMANDS, "utf-8")
    command = deploy("embedded").run
    assert (
        command("import", "links.csv", "traffic.csv", "--output", "job.json").stderr
        == "3 nodes, 2 links, 1 demands\n"
    )
    assert printed_front(command("solve", "job.json").stdout) == [[87.5, 0.005]]


def test_a_loss_table_becomes_a_job(api):
    problem = api.post("/v1/problems/pilot_power/import", files={"file": "a,b\n100,104\n110,101\n"}).json()[
        "problem"
    ]
    assert api.ended(api.submit({"problem": problem}, max_evaluations=50))["status"] == "succeeded"
    assert api.post("/v1/problems/routing/import", files={"file": "a,b\n1,2\n"}).status_code == 422


def test_a_preview_shows_the_reading_and_its_correction_and_stores_nothing(api, deploy, tmp_path):
    content = "Hub 1,Hub 2,speed,owner\na,b,10,x\nb,c,2.5,y\n"
    traffic = "hour,from,to,Mbps\n1,a,c,5\n2,a,c,7\n"
    options = {"columns": '{"Hub 1": "source", "Hub 2": "target"}', "units": '{"speed": "Gbit/s"}'}
    before = api.read("/v1/networks")["total"]
    assert "This has 'Hub 1', 'Hub 2'" in upload(api, "import?preview=true", content).json()["detail"]

    reply = upload(api, "import?preview=true", content, traffic, **options)

    links = reply.json()["tables"][0]
    assert (reply.status_code, api.read("/v1/networks")["total"]) == (200, before)
    assert [(c["role"], c["unit"]) for c in links["columns"]] == [
        ("source", None),
        ("target", None),
        ("capacity", "Gbit/s"),
        (None, None),
    ]
    assert links["rows"][1] == {"source": "b", "target": "c", "capacity": 2500}
    assert reply.json()["totals"] == {
        "nodes": 3,
        "links": 2,
        "demands": 2,
        "capacity": 12500,
        "traffic": 7,
        "slots": 2,
    }

    network_id = upload(api, "import", content, **options).json()["id"]
    summed = upload(api, f"{network_id}/traffic/import?preview=true", traffic, sum_matrices="true")
    assert (summed.json()["totals"]["traffic"], api.read(f"/v1/networks/{network_id}/traffic")["total"]) == (
        12,
        0,
    )

    (tmp_path / "net.csv").write_text(content)
    arguments = (
        "--columns",
        "Hub 1=source",
        "--columns",
        "Hub 2=target",
        "--units",
        "speed=Gbit/s",
        "--output",
        "job.json",
    )
    printed = deploy("embedded").run("import", "net.csv", "--preview", *arguments).stdout.splitlines()
    assert (
        "3 nodes; 2 duplex links with 12,500 Mbit/s; 0 demands in 0 slot(s), the busiest with 0 Mbit/s"
        in printed
    )
    assert not (tmp_path / "job.json").exists()
