import json
import re

import pytest

from netfront import InputError, Network, solve
from tests.support.bad_jobs import BAD_JOBS, LINE


@pytest.mark.parametrize(("job", "cause"), BAD_JOBS, ids=[cause for _, cause in BAD_JOBS])
def test_a_bad_job_is_refused_by_name(job, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        solve(job["network"], job["problem"], job["search"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_is_read_as_editors_save_it(encoding):
    text = json.dumps(LINE | {"name": "Zürich"}, ensure_ascii=False)
    assert Network.parse(text.encode(encoding)).name == "Zürich"


@pytest.mark.parametrize("raw", [b"", b'{"nodes": [', b"[" * 100_000, '{"name": "Zürich"}'.encode("cp1252")])
def test_broken_json_is_refused_with_its_place(raw):
    with pytest.raises(InputError, match="line 1"):
        Network.parse(raw)
