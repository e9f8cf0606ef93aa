"""From a spreadsheet to configuration, by clicks. Any console error or outside request fails a test."""

import io
import json
import re
import sys
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from netfront.problems.registry import PROBLEMS
from tests.support.browser import click_on_map, downloaded, drawn_links, drop, press, shown_plan, start
from tests.support.jobs import demand, example, link, network
from tests.support.reading import csv_rows
from tests.support.servers import wait_for

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("service", ["embedded"], indirect=True)]
EXAMPLES = Path(__file__).parents[2] / "examples"
HOSTILE = "<img src=x onerror=alert(1)>"


def test_a_bare_list_of_links_becomes_a_tested_plan_a_report_and_configuration(page, api, tmp_path):
    rows = [
        row.split(",")[1:4] for row in (EXAMPLES / "spreadsheets" / "links.csv").read_text().split("\n")[1:-1]
    ]
    text = "Hub 1;Hub 2;Size\n" + "\n".join(map(";".join, rows)).replace("FRA", HOSTILE)
    page.expected_status = 422
    drop(page, circuits_csv=text)
    expect(page.get_by_role("alert")).to_contain_text("circuits.csv: the format is not recognised")
    expect(page.get_by_role("button", name="Import")).to_be_disabled()
    for title, role in ("Hub 1", "from"), ("Hub 2", "to"), ("Size", "capacity"):
        page.get_by_label(f"Role of {title}").select_option(label=role)
    expect(page.locator(".figures")).to_contain_text("1,420 Mbit/s")
    page.get_by_label("Unit of Size").select_option("Gbit/s")
    expect(page.locator(".figures")).to_contain_text("1,420,000 Mbit/s")
    page.get_by_label("Name", exact=True).fill(f"</title>{HOSTILE}")
    press(page, "Import")

    press(page, "Estimate the traffic")
    expect(page.locator(".health")).to_contain_text("Of 44 single failures (28 links, 16 nodes)")
    expect(page.locator(".health dd").first).to_contain_text("60%")
    page.get_by_role("link", name="Ride out any failure by changing few metrics").click()
    page.get_by_label("Excess after a failure").uncheck()
    page.get_by_label("Peak after a failure").check()
    press(page, "Start")

    job, index = shown_plan(page)
    plan, today = api.read(f"{job}/solutions/{index}"), api.read(job)["baseline"]["current"]
    sentence = page.locator(".sentence").inner_text()
    said = re.match(
        r"(\d+) changed metrics? takes? the peak after a failure from ([\d.]+)% to ([\d.]+)%", sentence
    )
    peaks = [100 * values["failure_utilization"] for values in (today, plan["values"])]
    assert list(map(float, said.groups())) == pytest.approx([len(plan["plan"]["links"]), *peaks], abs=0.051)
    expect(page.locator(".scatter .legend")).to_contain_text(re.compile("Today.*Proven bound"))
    changed = [change["id"] for change in plan["plan"]["links"]]
    assert [row["link"] for row in csv_rows(downloaded(page, "CSV"))] == changed
    press(page, "What changes")
    expect(page.locator(".map .halo")).to_have_count(len(changed))

    (tmp_path / "report.html").write_bytes(downloaded(page, "Report"))
    press(page, "Router configuration")
    page.get_by_label("Routers").select_option("junos")
    expect(page.locator("pre")).to_contain_text("set protocols ospf area 0 interface <interface-of-")
    archive = zipfile.ZipFile(io.BytesIO(downloaded(page, "Download as zip")))
    routers = {change[end] for change in plan["details"]["links"] for end in ("source", "target")}
    assert len([name for name in archive.namelist() if "/" not in name]) == 2 * len(routers)
    steps = api.read(f"{job}/solutions/{index}/rollout")["steps"]
    in_order = [
        f"({step['link']})Set metric {step['after']['metric']}"
        + ("Worse than today" if step["is_worse_than_today"] else "")
        + f"Set metric {step['before']['metric']}"
        for step in steps
    ]
    expect(page.get_by_role("dialog").locator("tbody tr")).to_contain_text(in_order)
    assert page.locator("img").count() == 0

    page.context.set_offline(True)
    page.set_content((tmp_path / "report.html").read_text())
    expect(page.locator(".sentence")).to_have_text(sentence)
    expect(page.get_by_role("heading", level=1)).to_contain_text(f"</title>{HOSTILE}")
    expect(page.get_by_text("The traffic is made up")).to_be_visible()
    expect(page.locator("table", has_text="Way back").locator("tbody tr")).to_contain_text(in_order)
    expect(page.locator(".map").first).to_contain_text("<img src=x")
    assert page.locator("script, button, input, a, img:not([src^='data:'])").count() == 0


def test_a_network_page_answers_what_if(page, api):
    links = [link("ab"), link("bc"), link("ac", 20), link("cd")]
    net = network(*links) | {"nodes": [{"id": name, "name": f"{name}{HOSTILE}"} for name in "abcd"]}
    demands = [demand("ab", 4, end=1), demand("ad", 8, start=1, end=2), demand("ba", 1)]
    network_id = api.create("/v1/networks", net)["id"]
    api.create(f"/v1/networks/{network_id}/traffic", {"demands": demands})
    page.goto(f"/#/networks/{network_id}")
    peak, caption = page.locator(".health dd b").first, page.locator(".caption")
    expect(peak).to_have_text("80%")
    single_points = page.locator(".card", has_text="Single points of failure").locator("tbody tr")
    expect(single_points).to_have_text([re.compile(r"\(cd\).*8$"), re.compile(r"^node c<img.*8$")])

    page.get_by_role("slider", name="Hour").fill("0")
    expect(peak).to_have_text("40%")
    page.get_by_role("slider", name="Growth").fill("3")
    expect(peak).to_have_text("120%")
    page.reload()  # the address alone brings both back
    expect(peak).to_have_text("120%")
    assert drawn_links(page, "alarm") == {"ab"}

    click_on_map(page, link="ab")
    expect(page.locator(".inspector td.number")).to_have_text(["12", "3"])
    press(page, "Fail this link")
    expect(caption).to_contain_text("the peak is 120%, on c<img")
    assert drawn_links(page, "ink") == {"ab"}
    page.get_by_label("Trace the traffic from").fill("a")
    page.get_by_label("To", exact=True).fill(f"b{HOSTILE}")
    page.get_by_label("To", exact=True).press("Enter")
    expect(caption).to_contain_text("crosses 2 links")
    assert drawn_links(page, "warm") == {"ac", "bc"}

    page.get_by_role("slider", name="Hour").fill("1")
    expect(peak).to_have_text("240%")
    press(page, "Failure that loses most")
    expect(caption).to_contain_text("24 Mbit/s are lost")
    page.get_by_role("link", name="Buy capacity").click()
    expect(page.get_by_label("Growth (× today's traffic)")).to_have_value("3")
    assert page.locator("img").count() == 0


def test_traffic_is_previewed_before_it_is_added(page, api):
    page.goto(f"/#/networks/{api.create('/v1/networks', network(link('ab', 4000)))['id']}")
    file = {"name": "traffic.csv", "mimeType": "text/csv", "buffer": b"from,to,demand\na,b,3"}
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_label("Unit of demand").select_option("Gbit/s")
    expect(page.locator(".figures")).to_contain_text("3,000 Mbit/s")
    press(page, "Import")
    expect(page.locator(".health dd b").first).to_have_text("75%")


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_dropped_job_keeps_its_problem_and_its_plans_can_be_compared(page, api, problem):
    job = example(problem) | {"search": {"max_evaluations": 500}}
    drop(page, job_json=json.dumps(job))
    if "network" in job:
        press(page, "Import")
    press(page, "Start")
    address, index = shown_plan(page)
    expected = api.front(api.ended(api.submit(job))["id"])
    assert api.read(f"{address}/solutions")["items"] == expected
    other = 0 if index else len(expected) - 1
    press(page, f"Compare plan {other}")
    expect(
        page.get_by_role("heading", name=re.compile(rf"What differs from plan {other} \(\d+\)"))
    ).to_be_visible()
    assert b"What differs from plan" in downloaded(page, "Report")


def test_the_demo_and_the_examples_store_each_network_once(page, deploy):
    demo = deploy("embedded")
    demo.program = sys.executable
    process = demo.start(EXAMPLES / "demo.py", "--port", str(demo.port))
    wait_for(lambda: "Ctrl-C stops it" in demo.log.read_text() or process.poll() is not None, seconds=280)
    for place in range(len(PROBLEMS)):
        page.goto(f"http://127.0.0.1:{demo.port}/")
        page.locator("button.tile").nth(place).click()
        expect(page.get_by_role("button", name="Start")).to_be_visible()
        assert page.locator("form:valid").count() == 1
    start(page)
    shown_plan(page)
    jobs, networks = (demo.api.read(f"/v1/{kind}")["items"] for kind in ("jobs", "networks"))
    assert {(job["problem_type"], job["status"]) for job in jobs} == {
        (name, "succeeded") for name in PROBLEMS
    }
    assert len(networks) == len({item["name"] for item in networks}) == 3
    assert max(demo.api.read(f"/v1/networks/{item['id']}/traffic")["total"] for item in networks) == 1
