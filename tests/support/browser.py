"""A real browser, in which any console error or outside request fails the test."""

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
def watched_page(browser, service):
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
