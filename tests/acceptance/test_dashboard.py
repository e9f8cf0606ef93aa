"""The dashboard in a real browser. Any console error or outside request fails a test."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from netfront.problems.registry import PROBLEMS
from tests.support.jobs import demand, example, link, network

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("service", ["embedded"], indirect=True)]
SPREADSHEETS = sorted((Path(__file__).parents[2] / "examples" / "spreadsheets").iterdir())
expect.set_options(timeout=90_000)  # a job may have to compile first


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        program = (
            shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
        )
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, service):
    context = browser.new_context(
        base_url=f"http://127.0.0.1:{service.port}", viewport={"width": 1366, "height": 768}
    )
    page, faults = context.new_page(), []
    page.expected_status = None
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on(
        "console",
        lambda note: (
            note.type == "error"
            and f"status of {page.expected_status}" not in note.text
            and faults.append(note.text)
        ),
    )
    page.on(
        "request",
        lambda request: (
            request.url.startswith(("http://127.0.0.1:", "blob:", "data:")) or faults.append(request.url)
        ),
    )
    yield page
    context.close()
    assert faults == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def test_routing_from_upload_to_download(page):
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
    assert download.value.path().read_text().startswith("demand,hop,link")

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
