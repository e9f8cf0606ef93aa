"""How many cores this process may keep busy."""

import math
import os
from contextlib import suppress
from pathlib import Path


def share_of_cores(sharers: int, root: Path = Path("/")) -> int:
    """Return this process's share of the host's cores, if `sharers` processes divide them equally.

    The share stays within the container's CPU quota, but is at least one core. `root` is the folder that
    holds `/proc` and `/sys`.
    """
    equal_share = _usable_cores() / sharers
    allowed = min([equal_share, *_cpu_quotas(root)])
    return max(math.floor(allowed), 1)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _cpu_quotas(root: Path) -> list[float]:
    """Return every CPU quota that binds this process, in cores, under either version of cgroups."""
    mount = root / "sys/fs/cgroup"
    quotas = []
    for group in _control_groups(root):
        version_2_files = [mount / group / "cpu.max"]
        version_1_files = [mount / "cpu" / group / f"cpu.cfs_{name}_us" for name in ("quota", "period")]
        for files in version_2_files, version_1_files:
            with suppress(OSError, ValueError):  # The group does not exist, or its quota is `max`.
                quota, period = (int(word) for file in files for word in file.read_text().split())
                if quota > 0:
                    quotas.append(quota / period)
    return quotas


def _control_groups(root: Path) -> set[Path]:
    """Return the paths of the control groups that limit this process's CPU, and of all groups above them."""
    groups = {Path()}
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            is_version_2 = not controllers
            if is_version_2 or "cpu" in controllers.split(","):
                own_group = Path(path.lstrip("/"))
                groups |= {own_group, *own_group.parents}
    return groups
