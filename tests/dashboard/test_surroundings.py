"""Lists, keys and failed jobs; and the dashboard on a crowded map, a phone, in the dark and by keyboard."""

import itertools
import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from app.store import lifecycle
from netfront.problems.registry import PROBLEMS
from tests.support.browser import press, shown_plan, watched_page
from tests.support.jobs import example

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("service", ["embedded"], indirect=True)]
EUROPE = json.loads((Path(__file__).parents[2] / "examples" / "segment_routing.json").read_text())
HOSTILE = "<img src=x onerror=alert(1)> 50%"


def test_networks_and_jobs_are_searched_renamed_and_deleted(page, api):
    job = example() | {"name": "Unloved job"}
    job["network"]["name"] = "Unloved network"
    stored = api.ended(api.submit(job, max_evaluations=5))
    page.goto("/")
    for kind in "jobs", "networks":
        card = page.locator(".card", has=page.get_by_label(f"Search {kind}"))
        card.get_by_role("searchbox").fill("unloved")
        expect(card.locator("tbody tr")).to_have_count(1)
        press(card, "Rename")
        page.get_by_role("dialog").get_by_label("Name").fill(f"Unloved {HOSTILE}")
        page.keyboard.press("Enter")
        expect(card.get_by_role("link")).to_have_text(f"Unloved {HOSTILE}")

    press(card, "Delete")
    expect(page.get_by_role("dialog")).to_contain_text(f"{HOSTILE}”, its traffic, and 1 job")
    page.keyboard.press("Escape")
    assert api.get(f"/v1/jobs/{stored['id']}").is_success
    press(card, "Delete")
    press(page.get_by_role("dialog"), "Delete")
    expect(card).to_contain_text("None matches.")
    expect(page.get_by_role("link", name="Unloved")).to_have_count(0)
    assert api.get(f"/v1/jobs/{stored['id']}").status_code == 404


def test_a_key_is_asked_for_in_one_dialog_and_a_failed_job_says_why(page, deploy):
    guarded = deploy("embedded", api_keys="open-sesame", workers=0).launch()
    guarded.api.headers["Authorization"] = "Bearer open-sesame"
    job_id = guarded.api.submit(example() | {"name": "Doomed"}, max_seconds=1)
    page.expected_status = 401
    page.goto(f"http://127.0.0.1:{guarded.port}/")
    press(page, "Cancel")
    expect(page.locator("#error")).to_contain_text("This needs an API key.")
    press(page, "Try again")
    page.get_by_role("textbox", name="API key").fill("wrong")
    press(page, "Continue")
    expect(page.get_by_role("dialog")).to_contain_text("does not know that key")
    page.get_by_role("textbox", name="API key").fill("open-sesame")
    press(page, "Continue")
    page.get_by_role("link", name="Doomed").click()

    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    with guarded.engine.begin() as db:
        lifecycle.fail(db, lifecycle.claim(db, job_id, 60), HOSTILE)
    expect(page.locator(".card", has_text="The job failed")).to_contain_text(HOSTILE)


@pytest.mark.parametrize(("nodes", "fewest_labels"), [(50, 35), (754, 5)])
def test_labels_never_overlap_and_more_come_with_a_zoom(page, api, nodes, fewest_labels):
    net = PROBLEMS["multicast"].generate(nodes=nodes)["network"]
    net["nodes"] = [node | {"name": f"Neustadt {place}"} for place, node in enumerate(net["nodes"])]
    page.goto(f"/#/networks/{api.create('/v1/networks', net)['id']}")
    labels = page.locator(".map text")

    def named():
        expect(labels.nth(fewest_labels - 1)).to_be_visible()
        boxes = labels.evaluate_all("(labels) => labels.map((label) => label.getBoundingClientRect())")
        for one, other in itertools.combinations(boxes, 2):
            gaps = [
                max(one[a], other[a]) - min(one[b], other[b])
                for a, b in [("left", "right"), ("top", "bottom")]
            ]
            assert max(gaps) > -1
        return set(labels.all_text_contents())

    first = named()
    if nodes > 50:
        for key in "+++":
            page.locator(".map").press(key)
        assert named() - first


def test_a_phone_in_the_dark_shows_every_view_within_its_width(browser, service, api):
    job = api.ended(api.submit(EUROPE, max_evaluations=2000))
    network_id = job["network_id"]
    traffic = {"demands": EUROPE["problem"]["demands"]}
    api.create(f"/v1/networks/{network_id}/traffic", traffic)
    views = {
        "/": "tbody",
        "/jobs": "tbody",
        f"/networks/{network_id}": ".health dd",
        f"/jobs/{job['id']}": ".plan",
    }
    views |= {
        f"/new/{problem}?network={network_id}": "form" for problem in PROBLEMS if problem != "pilot_power"
    }
    with watched_page(browser, service, viewport={"width": 360, "height": 740}, color_scheme="dark") as page:
        for address, sign in views.items():
            page.goto(f"/#{address}")
            expect(page.locator(sign).first).to_be_visible()
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, address
            ink, ground = page.locator(".card").first.evaluate(
                "(card) => [getComputedStyle(card).color, getComputedStyle(card).backgroundColor]"
            )
            assert (
                min(map(int, re.findall(r"\d+", ink))) > 200 > 60 > max(map(int, re.findall(r"\d+", ground)))
            )


def test_the_keyboard_alone_leads_from_an_example_to_its_configuration(page):
    def go_to(text):
        expect(page.get_by_role("button", name=text).first).to_be_visible()
        for _ in range(80):
            page.keyboard.press("Tab")
            if page.evaluate("(text) => document.activeElement.textContent.startsWith(text)", text):
                return page.keyboard.press("Enter")
        raise AssertionError(f"Tab never reaches {text}")

    page.goto("/")
    go_to("Segment routing")
    go_to("Start")
    shown_plan(page)
    go_to("Failure that overloads most")
    expect(page.locator(".caption")).to_contain_text("Without")
    expect(page.get_by_role("button", name="Failure that overloads most")).to_be_focused()
    first, second = page.locator(".plan .action").all_text_contents()[:2]
    go_to(first)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator(".caption")).to_contain_text(f"{second} crosses")
    go_to("Router configuration")
    expect(page.locator("pre")).to_contain_text("mpls label 160")
