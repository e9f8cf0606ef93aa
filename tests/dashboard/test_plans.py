"""Choosing a plan in a real browser, looking into it, and going on from it."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import click_on_map, downloaded, drawn_links, press, shown_plan, start
from tests.support.jobs import demand, example, link, network
from tests.support.reading import csv_rows, paths_in

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("service", ["embedded"], indirect=True)]
EXAMPLES = Path(__file__).parents[2] / "examples"


def europe(problem):
    return json.loads((EXAMPLES / f"{problem}.json").read_text())


def open_job(page, api, job, **search):
    page.goto(f"/#/jobs/{api.submit(job, **search or {'max_evaluations': 20_000})}")
    return shown_plan(page)


def test_one_selection_drives_every_panel_and_download(page, api):
    job, _ = open_job(page, api, europe("routing"))
    plans = api.read(f"{job}/solutions")["items"]

    def check(limits):
        best = api.create(f"{job}/select", {"method": "least_effort", "limits": limits})["items"][0]["index"]
        expect(page.get_by_role("heading", name=f"Plan {best}", exact=True)).to_be_visible()
        expect(page.locator("tr.chosen")).to_contain_text(f"{best} ★ recommended")
        expect(page.locator(".sentence")).to_contain_text(f"{plans[best]['values']['cost']:,.0f}")
        assert paths_in(csv_rows(downloaded(page, "CSV"))) == api.read(f"{job}/solutions/{best}")["plan"]
        within = [
            p["index"] for p in plans if all(p["values"][name] <= most for name, most in limits.items())
        ]
        assert [int(row["index"]) for row in csv_rows(downloaded(page, "These plans as CSV"))] == within

    page.get_by_role("button", name="Show plan 0", exact=True).press("Enter")
    expect(page.get_by_role("heading", name="Plan 0", exact=True)).to_be_visible()
    page.get_by_label("Peak utilisation, at most").fill("50")
    check({"max_utilization": 0.5})
    page.reload()
    check({"max_utilization": 0.5})

    page.get_by_role("slider", name="Limit on cost").press("Home")
    expect(page.locator(".sentence")).to_have_text("No plan is within your limits.")
    expect(page.get_by_role("button", name="CSV", exact=True)).to_have_count(0)
    page.get_by_role("slider", name="Limit on peak utilisation").press("End")
    check({"cost": plans[0]["values"]["cost"]})


def test_a_running_job_shows_its_front_and_keeps_it_when_stopped(page, api):
    page.goto(f"/#/jobs/{api.submit(europe('routing'), max_seconds=600)}")
    expect(page.locator(".scatter .point").nth(5)).to_be_visible()
    press(page, "Stop early")
    job, index = shown_plan(page)
    expect(page.locator(".badge")).to_have_text("cancelled")
    page.get_by_label("Find a demand").fill("MAD>WAW")
    page.get_by_role("button", name="MAD>WAW").last.click()
    assert drawn_links(page, "warm") == set(api.read(f"{job}/solutions/{index}")["plan"]["paths"]["MAD>WAW"])


def test_a_policy_and_a_failure_are_drawn(page, api):
    job, index = open_job(page, api, europe("segment_routing"))
    path = f"{job}/solutions/{index}"
    policies = api.read(path)["plan"]["policies"]
    expect(page.get_by_role("heading", name=f"What differs from today ({len(policies)})")).to_be_visible()
    page.locator(".plan .action").first.click()
    expect(page.locator(".caption")).to_contain_text("crosses")
    hops = api.read(f"{path}/snapshot", source=policies[0]["source"], target=policies[0]["target"])["paths"]
    assert drawn_links(page, "warm") == {hop["link"] for hop in hops}

    worst = api.read(f"{path}/failures")["items"][0]
    page.get_by_role("button", name=f"({worst['failure']})").last.click()
    expect(page.locator(".caption")).to_contain_text("Without")
    peak = re.search(r"the peak is ([\d.]+)%", page.locator(".caption").inner_text())[1]
    assert float(peak) == pytest.approx(100 * worst["max_utilization"], abs=0.051)
    assert drawn_links(page, "ink") == {worst["failure"]}


def test_replanning_keeps_the_traffic_and_the_objectives(page, api):
    job = europe("igp_metrics")
    network_id = api.create("/v1/networks", job["network"])["id"]
    demands = job["problem"]["demands"]
    own, _newer = (
        api.create(f"/v1/networks/{network_id}/traffic", {"demands": d}) for d in (demands, demands[:9])
    )
    problem = {
        "type": "igp_metrics",
        "traffic_id": own["id"],
        "objectives": ["mean_delay", "max_utilization"],
    }
    problem |= {"growth": 1.25, "fixed_links": ["LON-AMS"]}
    open_job(page, api, {"network_id": network_id, "problem": problem}, max_evaluations=500)
    for _ in range(2):  # the second time, on a network that the first plan has made
        page.get_by_role("link", name="Re-plan from here").click()
        expect(page.get_by_label("Traffic", exact=True)).to_have_value(own["id"])
        ticked = page.get_by_role("group", name="Minimise").locator("label:has(:checked)")
        expect(ticked).to_have_text(["Peak utilisation", "Mean delay"])
        press(page, "Start")
        address, _ = shown_plan(page)
        assert problem.items() <= api.read(f"{address}/problem").items()

    page.get_by_text("Or ask another question").click()
    page.get_by_role("link", name="Buy capacity").click()
    start(page)
    bought = api.read(f"{shown_plan(page)[0]}/problem")
    assert (bought["type"], bought["traffic_id"], bought["growth"]) == ("capacity", own["id"], 1.25)

    page.goto(f"/#/networks/{network_id}")
    press(page, "Delete")
    expect(page.get_by_role("dialog")).to_contain_text("4 jobs")
    press(page.get_by_role("dialog"), "Delete")
    expect(page.get_by_role("heading", name="Plan a network")).to_be_visible()
    assert api.get(f"/v1/networks/{network_id}").status_code == 404


def test_an_overloaded_network_is_explained_and_flagged(page, api):
    problem = {"type": "routing", "objectives": ["cost", "max_utilization"], "demands": [demand("ab", 30)]}
    open_job(page, api, {"name": "Too much", "network": network(link("ab")), "problem": problem})
    expect(page.get_by_role("alert")).to_contain_text("every plan has a utilisation of at least 3")
    page.get_by_role("link", name="Jobs", exact=True).click()
    expect(page.get_by_role("row", name="Too much")).to_contain_text("no feasible plan")


def test_a_multicast_group_is_clicked_or_searched_and_its_tree_stands_out(page, api):
    page.goto(f"/#/networks/{api.create('/v1/networks', europe('multicast')['network'])['id']}")
    page.get_by_role("link", name="Build a multicast tree").click()
    for node in "LON", "MAD", "CPH", "MAD":
        click_on_map(page, node=node)
    page.get_by_label("Destinations").fill("vienna")
    page.get_by_label("Destinations").press("Enter")
    expect(page.locator(".chips button")).to_have_text(["Copenhagen ×", "Vienna ×"])
    start(page)
    job, index = shown_plan(page)
    assert {"source": "LON", "destinations": ["CPH", "VIE"]}.items() <= api.read(f"{job}/problem").items()
    assert drawn_links(page, "accent") == set(api.read(f"{job}/solutions/{index}")["plan"]["links"])
    expect(page.get_by_role("cell", name=re.compile("^London → .* → Vienna$"))).to_be_visible()


def test_database_tables_take_any_name_a_click_and_a_paste(page, api):
    net = network(link("ab")) | {
        "nodes": [{"id": "a", "name": "Washington, DC"}, {"id": "b", "name": '"<b>'}]
    }
    page.goto(f"/#/new/database?network={api.create('/v1/networks', net)['id']}")
    press(page, "Remove server 2")
    click_on_map(page, node="b")

    def paste(text):
        page.get_by_label("Name of client 2").evaluate(
            """(input, text) => {
              const clipboardData = new DataTransfer();
              clipboardData.setData("text", text);
              input.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
            }""",
            text,
        )

    paste("one\tb\t9\t0\t50\ttoo many")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was pasted")
    paste("Smith, Inc.\tWashington, DC\t7\t1\r\n007\tb\t9\t0\t50\r\n")
    page.get_by_label("Reads of client 1").fill("3")
    start(page)
    problem = api.read(f"{shown_plan(page)[0]}/problem")
    assert [(s["id"], s["node"]) for s in problem["servers"]] == [("Washington, DC", "a"), ("server 2", "b")]
    clients = [(c["id"], c["node"], c["read_rate"], c.get("max_delay")) for c in problem["clients"]]
    assert clients == [("Washington, DC", "a", 3, None), ("Smith, Inc.", "a", 7, None), ("007", "b", 9, 50)]


def test_a_comparison_shows_its_attainment_surfaces(page, api):
    trial = {"name": "Duel", "search": {"max_evaluations": 50}, "algorithms": ["auto", "paes"], "runs": 2}
    api.create("/v1/comparisons", example() | trial)
    page.goto("/#/jobs")
    page.get_by_role("link", name="Duel").click()
    expect(page.locator(".scatter .trace")).to_have_count(6)
