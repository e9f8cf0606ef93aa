"""Every question, from every kind of page: it starts, a plan opens, and each download holds that plan.

Only clicks lead from the first page to each form. Any console error or refused request fails a test.
"""

import io
import json
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from netfront.problems.registry import PROBLEMS
from tests.support.browser import downloaded, drop, press, shown_plan, start
from tests.support.reading import csv_rows

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("service", ["embedded"], indirect=True)]
EXAMPLES = Path(__file__).parents[2] / "examples"
IP_PROBLEMS = ["segment_routing", "segment_routing", "igp_metrics", "igp_metrics", "capacity"]
NETWORK_PROBLEMS = [*IP_PROBLEMS, "routing", "multicast", "database", "topology"]
"""Of each question, in the order in which a page offers them."""


def texts_of(*paths):
    return {path.name.replace(".", "_"): path.read_text() for path in paths}


def import_files(page, *paths):
    drop(page, **texts_of(*paths))
    press(page, "Import")


def fill_in_what_only_a_planner_knows(page):
    expect(page.get_by_role("button", name="Start")).to_be_visible()
    if page.get_by_text("This network has no traffic yet.").is_visible():
        press(page, "Estimate the traffic")
        expect(page.get_by_label("Traffic", exact=True)).to_be_visible()
    if page.get_by_label("Destinations").is_visible():
        nodes = page.locator("datalist option").evaluate_all("(all) => all.map((each) => each.value)")
        page.get_by_label("Source").fill(nodes[0])
        for node in nodes[-2:]:
            page.get_by_label("Destinations").fill(node)
            page.get_by_label("Destinations").press("Enter")


def use_every_download(page, api):
    """Returns the job."""
    address, index = shown_plan(page)
    job, plan = api.read(address), api.read(f"{address}/solutions/{index}")
    expect(page.locator(".badge").first).to_have_text(job["status"])
    assert job["status"] == "succeeded"
    assert len(csv_rows(downloaded(page, "These plans as CSV"))) == job["solution_count"]
    assert json.loads(downloaded(page, "JSON")) == plan
    assert downloaded(page, "CSV") == api.get(f"{address}/solutions/{index}?format=csv").content
    assert page.locator(".sentence").inner_text().encode() in downloaded(page, "Report")
    network = job["network_id"] and api.read(f"/v1/networks/{job['network_id']}")
    if network and "lon" in network["nodes"][0]:
        assert json.loads(downloaded(page, "GeoJSON"))["features"]
    if job["problem_type"] in ("segment_routing", "igp_metrics"):
        press(page, "Router configuration")
        if plan["plan"] != api.read(f"{address}/current")["plan"]:
            assert zipfile.ZipFile(io.BytesIO(downloaded(page, "Download as zip"))).namelist()
        else:
            expect(page.get_by_text("This plan changes no router.")).to_be_visible()
        page.keyboard.press("Escape")
    expect(page.locator("#error")).to_be_hidden()
    return job


def answer_the_form(page, api):
    fill_in_what_only_a_planner_knows(page)
    start(page)
    return use_every_download(page, api)


def ask_each(page, api, expected, prepare=lambda: None):
    """Ask each question that a page offers, and come back to that page after each."""
    prepare()
    tiles = page.locator("a.tile")
    expect(tiles).to_have_count(len(expected))
    for place, problem in enumerate(expected):
        tiles.nth(place).click()
        assert answer_the_form(page, api)["problem_type"] == problem
        page.go_back()
        page.go_back()
        prepare()
        expect(tiles).to_have_count(len(expected))


def test_these_tests_know_every_problem(service):
    assert {*NETWORK_PROBLEMS, "pilot_power"} == set(PROBLEMS)


def test_from_a_network_with_traffic(page, api):
    import_files(page, *(EXAMPLES / "spreadsheets").iterdir())
    page.get_by_role("slider", name="Growth").fill("1.1")  # Only some problems have that field.
    assert b"<graphml" in downloaded(page, "GraphML")
    ask_each(page, api, NETWORK_PROBLEMS)


def test_from_a_network_without_traffic(page, api):
    """Each question gets a new import, since one that needs traffic leaves its estimate behind."""
    for place, problem in enumerate(NETWORK_PROBLEMS):
        import_files(page, EXAMPLES / "spreadsheets" / "links.csv")
        expect(page.get_by_role("heading", name="This network has no traffic yet")).to_be_visible()
        page.locator("a.tile").nth(place).click()
        assert answer_the_form(page, api)["problem_type"] == problem


def test_from_a_router_dump(page, api):
    import_files(page, *(EXAMPLES / "routers").iterdir())
    press(page, "Estimate the traffic")
    expect(page.get_by_text("The traffic is fitted to measured loads")).to_be_visible()
    ask_each(page, api, NETWORK_PROBLEMS)


@pytest.mark.parametrize("first", ["few policies", "few metrics", "Buy capacity"])
def test_from_an_earlier_ip_plan(page, api, first):
    def unfold_questions():
        shown_plan(page)
        page.get_by_text("Or ask another question").click()

    import_files(page, *(EXAMPLES / "spreadsheets").iterdir())
    page.locator("a.tile", has_text=first).last.click()
    start(page)
    ask_each(page, api, IP_PROBLEMS, unfold_questions)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_from_an_example_and_then_from_its_plan(page, api, problem):
    page.goto("/")
    title = json.loads((EXAMPLES / f"{problem}.json").read_text())["problem"]["type"].replace("_", " ")
    page.locator("button.tile", has=page.locator("b", has_text=title)).last.click()
    assert answer_the_form(page, api)["problem_type"] == problem
    can_go_on = problem in (*IP_PROBLEMS, "routing", "database")
    expect(page.get_by_role("link", name="Re-plan from here")).to_have_count(int(can_go_on))
    if can_go_on:
        page.get_by_role("link", name="Re-plan from here").click()
        assert answer_the_form(page, api)["problem_type"] == problem
