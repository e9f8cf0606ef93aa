"""A real browser, in which any console error, refused request or outside request fails the test."""

import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=90_000)  # a job may have to compile first


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        program = (
            shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
        )
        yield playwright.chromium.launch(executable_path=program)


@contextmanager
def watched_page(browser, service, **options):
    options = {"viewport": {"width": 1366, "height": 768}} | options
    context = browser.new_context(base_url=f"http://127.0.0.1:{service.port}", **options)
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
        "response",
        lambda reply: (
            reply.status < 400
            or reply.status == page.expected_status
            or faults.append((reply.status, reply.url))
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


@pytest.fixture
def page(browser, service):
    with watched_page(browser, service) as page:
        yield page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def drop(page, **files):
    """On the first page. A keyword such as `links_csv` is a file's name, and its value the text."""
    page.goto("/")
    page.locator("input[type=file]").set_input_files(
        [
            {"name": ".".join(name.rsplit("_", 1)), "mimeType": "text/plain", "buffer": text.encode()}
            for name, text in files.items()
        ]
    )


def start(page):
    """Send the form for a job. Its budget is in evaluations, so a busy machine gives the same front."""
    page.get_by_text("Algorithm settings").click()
    page.get_by_label("Time (s)").fill("")
    page.get_by_label("Evaluations, at most").fill("2000")
    press(page, "Start")


def shown_plan(page):
    """The job's address and the plan's index, once the plan's panel is complete."""
    expect(page.locator(".plan:not([inert] *)")).to_be_visible()
    expect(page.locator(".waiting")).to_have_count(0)
    index = re.match(r"Plan (\d+)", page.locator(".plan h2").inner_text())[1]
    return "/v1" + re.search(r"/jobs/\w+", page.url)[0], int(index)


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path().read_bytes()


def click_on_map(page, **data):
    """At the middle of a link or on a node, as a pointer would: `link="a-b"` or `node="a"`."""
    ((kind, name),) = data.items()
    page.locator(".map").scroll_into_view_if_needed()
    x, y = page.evaluate(
        """([kind, name]) => {
          const path = [...document.querySelectorAll(".map path")].find((it) => it.dataset[kind] === name);
          const middle = path.getPointAtLength(path.getTotalLength() / 2);
          const { x, y } = middle.matrixTransform(path.getScreenCTM());
          return [x, y];
        }""",
        [kind, name],
    )
    page.mouse.click(x, y)


def drawn_links(page, colour):
    """The ids of the links that the map draws in one of the style sheet's colours."""
    paths = page.locator(".map path").evaluate_all(
        "(paths) => paths.map((path) => [path.getAttribute('d'), path.style.stroke, path.dataset.link])"
    )
    curves = {curve for curve, stroke, _ in paths if stroke == f"var(--{colour})"}
    return {link for curve, _, link in paths if link and curve in curves}
