"""What a process has needed at most."""

from pathlib import Path


def peak_memory_mb() -> float:
    # getrusage would count the parent's peak too.
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024
