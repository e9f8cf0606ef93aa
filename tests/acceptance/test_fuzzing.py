import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.fixtures import SET_UPS

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("set_up", SET_UPS)
def test_schemathesis_finds_no_server_error(deploy, set_up, tmp_path):
    service = deploy(set_up, max_seconds=1).launch()
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"http://127.0.0.1:{service.port}/openapi.json",
    ]
    options = "--checks not_a_server_error --phases examples,fuzzing --max-examples 15"
    options += f" --seed {SET_UPS.index(set_up) + 1} --generation-database none"
    result = subprocess.run([*command, *options.split()], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-5000:]
    assert '"status": 202' in service.log.read_text()  # it got past the checks at the door
    assert "Traceback" not in service.log.read_text()
