"""The dashboard in a real browser. Any console error or outside request fails a test."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from netfront.problems.registry import PROBLEMS
from tests.support.browser import press, watched_page
from tests.support.jobs import demand, example, link, network
from tests.support.reading import csv_rows, paths_in

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("service", ["embedded"], indirect=True)]
SPREADSHEETS = sorted((Path(__file__).parents[2] / "examples" / "spreadsheets").iterdir())


@pytest.fixture
def page(browser, service):
    with watched_page(browser, service) as page:
        yield page


def test_routing_from_upload_to_download(page, service):
    page.goto("/")
    page.locator("input[type=file]").set_input_files(SPREADSHEETS)
    expect(page.get_by_text("16 nodes, 28 duplex links")).to_be_visible()
    expect(page.locator(".warnings")).to_contain_text("28 link(s) have no delay")
    page.get_by_label("Time (s)").fill("600")
    press(page, "Start")
    expect(page.locator(".scatter .point").nth(5)).to_be_visible()  # while it still runs
    press(page, "Cancel")
    expect(page.get_by_text("★ knee")).to_be_visible()
    expect(page.get_by_text("Proven bounds:")).to_be_visible()

    page.get_by_role("button", name="Show plan 1", exact=True).press("Enter")
    expect(page.get_by_role("heading", name="Plan 1", exact=True)).to_be_visible()
    expect(page.get_by_text("Rerouted (Mbit/s)")).to_be_visible()
    with page.expect_download() as download:
        press(page, "CSV")
    job_id = re.search(r"/jobs/(\w+)", page.url)[1]
    shown = service.api.read(f"/v1/jobs/{job_id}/solutions/1")["plan"]
    assert paths_in(csv_rows(download.value.path().read_bytes())) == shown

    page.get_by_role("slider").first.press("Home")
    expect(page.get_by_role("heading", name="1 of ")).to_be_visible()
    press(page, "Compare plan 0")
    page.reload()  # the address alone brings both back
    expect(page.locator(".map:visible")).to_have_count(2)

    press(page, "Keep this one")
    page.get_by_role("link", name="Re-plan from here").click()
    page.get_by_label("Time (s)").fill("0.3")
    press(page, "Start")
    expect(page.get_by_text("Today:")).to_be_visible()
    page.get_by_role("link", name="Jobs", exact=True).click()
    expect(page.get_by_role("link", name="Re-plan from plan 1")).to_be_visible()


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_example_runs(page, problem):
    page.goto("/")
    page.locator("button.example").nth(list(PROBLEMS).index(problem)).click()
    page.get_by_label("Time (s)").fill("0.3")
    press(page, "Start")
    expect(page.locator(".badge")).to_have_text("succeeded")
    expect(page.locator(".figures")).to_be_visible()
    expect(page.locator("#error")).to_be_hidden()


def test_names_stay_text_and_errors_show_the_message_of_the_api(page, service):
    name = "<img src=x onerror=alert(1)>"
    job = {
        "name": name,
        "network": network(link("ab", id=name, source=name), name=name),
        "problem": {"type": "routing", "demands": [demand("ab", source=name)]},
    }
    page.goto(f"/#/jobs/{service.api.submit(job, max_evaluations=5)}")
    expect(page.get_by_role("heading", name=name)).to_be_visible()
    expect(page.get_by_role("cell", name=name, exact=True).first).to_be_visible()
    assert page.locator("img").count() == 0

    page.expected_status = 422
    page.goto("/")
    page.locator("input[type=file]").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": b'from,to,capacity\na,b,"1,000"'}
    )
    expect(page.get_by_role("alert")).to_contain_text("a.csv, line 2")


def test_a_key_is_asked_for(page, deploy):
    guarded = deploy("embedded", api_keys="open-sesame", workers=0).launch()
    guarded.api.post(
        "/v1/networks", json=example()["network"], headers={"Authorization": "Bearer open-sesame"}
    )
    page.expected_status = 401
    page.goto(f"http://127.0.0.1:{guarded.port}/")
    page.get_by_label("This service needs an API key").fill("open-sesame")
    press(page, "Continue")
    expect(page.get_by_role("link", name="Five cities")).to_be_visible()


def test_a_comparison_shows_its_attainment_surfaces(page, service):
    request = example() | {
        "name": "Duel",
        "search": {"max_evaluations": 50},
        "algorithms": ["auto", "paes"],
        "runs": 2,
    }
    service.api.create("/v1/comparisons", request)
    page.goto("/#/jobs")
    page.get_by_role("link", name="Duel").click()
    expect(page.locator(".scatter .trace")).to_have_count(6)
