"""Follows docs/how-to/new-problem.md, in a copy of the checkout."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import press, watched_page
from tests.support.reading import printed_front
from tests.support.servers import Deployment

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[2]


def follow_recipe(checkout):
    def edit(name, old, new):
        text = (checkout / name).read_text()
        assert text.count(old) == 1
        (checkout / name).write_text(text.replace(old, new))

    recipe = (ROOT / "docs" / "how-to" / "new-problem.md").read_text()
    registry = "netfront/problems/registry.py"
    blocks = re.findall(r"```\w+ (\S+)\n(.*?)```", recipe, re.DOTALL)
    for name, text in blocks:
        if name != registry:
            (checkout / name).parent.mkdir(exist_ok=True)
            (checkout / name).write_text(text)
    loader, entry = (text for name, text in blocks if name == registry)
    opening = "PROBLEMS: dict[str, Definition[Any]] = {\n"
    edit(registry, opening, f"{loader}\n\n{opening}{entry}")
    opening = "export const PROBLEMS = {"
    edit(
        "app/dashboard/problems/index.js",
        opening,
        f'import * as probes from "./probes.js";\n{opening} probes,',
    )
    (commands,) = re.findall(r"```sh\n(.*?)```", recipe, re.DOTALL)
    subprocess.run(["bash", "-ec", commands], cwd=checkout, check=True)


def test_the_recipe_gives_a_problem_that_runs_everywhere(browser, tmp_path, monkeypatch):
    checkout = tmp_path / "checkout"
    for folder in "netfront", "app", "worker", "alembic", "examples":
        shutil.copytree(ROOT / folder, checkout / folder, symlinks=True)
    shutil.copy(ROOT / "pyproject.toml", checkout)
    monkeypatch.setenv("PYTHONPATH", str(checkout))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    follow_recipe(checkout)
    subprocess.run(["lint-imports", "--no-cache"], cwd=checkout, check=True)

    with Deployment(tmp_path) as service:
        solved = service.run("solve", checkout / "netfront" / "problems" / "probes" / "example.json")
        assert printed_front(solved.stdout) == [[0, 2], [1, 0]], solved.stderr

        with watched_page(browser, service.launch()) as page:
            page.goto("/")
            page.get_by_role("button", name="Probes").click()
            page.get_by_text("Algorithm settings").click()
            page.get_by_label("Algorithm").select_option("nsga2")
            page.get_by_label("Evaluations, at most").fill("2000")
            press(page, "Start")
            expect(page.locator(".badge")).to_have_text("succeeded")
            expect(page.locator(".figures")).to_contain_text("Unwatched")
