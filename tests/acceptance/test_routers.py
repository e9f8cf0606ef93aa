"""From a dump to configuration, through the API and by the manual's commands."""

import io
import zipfile
from pathlib import Path

import pytest

from netfront import estimate_traffic, read_files
from tests.support.jobs import example

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[2]
FILES = sorted((ROOT / "examples" / "routers").iterdir())


def test_a_dump_becomes_traffic_a_plan_and_configuration(api):
    stored = api.post(
        "/v1/networks/import", files=[("file", (path.name, path.read_bytes())) for path in FILES]
    ).json()
    request = {"method": "link_loads", "loads": stored["loads"]}
    traffic = api.create(f"/v1/networks/{stored['id']}/traffic/estimate", request)
    expected = estimate_traffic(read_files(*FILES).network, **request)
    demands = api.read(f"/v1/traffic/{traffic['id']}")["demands"]
    assert [d["bandwidth"] for d in demands] == pytest.approx([d["bandwidth"] for d in expected["demands"]])
    assert traffic["residual"] < 0.005

    job = {"network_id": stored["id"], "problem": {"type": "igp_metrics", "traffic_id": traffic["id"]}}
    path = f"/v1/jobs/{api.ended(api.submit(job, max_evaluations=3000))['id']}/solutions"
    (change,) = api.read(f"{path}/1")["details"]["links"]
    items = api.read(f"{path}/1/config?dialect=junos&protocol=isis&level=1")["items"]
    assert {item["node"] for item in items} <= {change["source"], change["target"]}
    assert {item["apply"].partition(" level ")[2] for item in items} == {f"1 metric {change['metric']}\n"}
    archive = zipfile.ZipFile(
        io.BytesIO(api.get(f"{path}/1/config?dialect=junos&protocol=isis&level=1&format=zip").content)
    )
    assert [archive.read(name).decode() for name in archive.namelist()] == [
        i[way] for i in items for way in ("apply", "undo")
    ]
    assert all("this plan rests on estimated traffic" in item["apply"] for item in items)
    unchanged = api.read(f"{path}/0/config?dialect=frr")
    assert unchanged["items"] == []
    assert [text.partition(":")[0] for text in unchanged["assumptions"]] == [
        "the traffic is fitted to measured loads"
    ]
    assert api.get(f"{path}/1/config?dialect=frr&process=a%0Ab").status_code == 422


def test_a_routing_has_no_configuration(api):
    job = api.ended(api.submit(example("routing"), max_evaluations=5))
    reply = api.get(f"/v1/jobs/{job['id']}/solutions/0/config?dialect=frr")
    assert (reply.status_code, reply.json()["detail"].split(";")[0]) == (
        422,
        "a routing plan has no router configuration",
    )
