"""Job files."""

import sys
from pathlib import Path

from netfront import InputError
from netfront.job import Job


def read_job(path: Path) -> Job:
    try:
        return Job.parse(path.read_bytes())
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write_job(job: Job, path: Path | None) -> None:
    text = job.model_dump_json(exclude_unset=True, indent=1).encode() + b"\n"
    if path:
        path.write_bytes(text)
    else:
        sys.stdout.buffer.write(text)
