"""Follows docs/how-to/new-reader.md, in a copy of the library."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
REGISTRY = "netfront/formats/routers/registry.py"
PRINT_LINKS = """
import netfront
for link in netfront.read_files("acme.txt").network.links:
    print(link.id, *link.metrics(), f"{link.capacity:g}")
"""


def insert_before(path, marker, addition):
    text = path.read_text()
    assert text.count(marker) == 1
    path.write_text(text.replace(marker, addition + marker))


def test_the_recipe_gives_the_links_that_it_shows(tmp_path):
    shutil.copytree(ROOT / "netfront", tmp_path / "netfront")
    page = (ROOT / "docs" / "how-to" / "new-reader.md").read_text()
    blocks = re.findall(r"```\w+ (\S+)\n(.*?)```", page, re.DOTALL)
    for name, text in blocks:
        if name != REGISTRY:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
    import_line, entry = (text for name, text in blocks if name == REGISTRY)
    insert_before(tmp_path / REGISTRY, "from netfront.formats.routers.capture import", import_line)
    insert_before(tmp_path / REGISTRY, "    fallbacks.OTHER_ISIS,\n", entry)

    command = [sys.executable, "-c", PRINT_LINKS]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert result.stdout == (tmp_path / "links").read_text(), result.stderr
