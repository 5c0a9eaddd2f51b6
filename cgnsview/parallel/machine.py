"""The cores and the memory that this process may use, within its CPU affinity and its control groups."""

import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

_PROC = Path("/proc")
_CGROUPS = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """A batch system limits a job by its affinity, and a container by a quota of CPU time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _groups("cpu"):
        quota = _numbers(group / "cpu.max") or [
            *_numbers(group / "cpu.cfs_quota_us"),
            *_numbers(group / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2 and min(quota) > 0:
            cores = min(cores, math.ceil(quota[0] / quota[1]))
    return cores


def available_memory() -> int:
    """The bytes that can be allocated without swapping, and without passing a control group's limit."""
    if sys.platform == "win32":
        return _available_on_windows()
    available = _entry(_PROC / "meminfo", "MemAvailable:") * 1024
    if not available:
        # macOS does not say how much of the memory in use it could free.
        available = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2
    for group in _groups("memory"):
        limit = _numbers(group / "memory.max") or _numbers(group / "memory.limit_in_bytes")
        if limit:
            # The group's usage also counts cached files, which the kernel drops when it needs to.
            used = _entry(group / "memory.stat", "anon") or _entry(group / "memory.stat", "total_rss")
            available = min(available, max(limit[0] - used, 0))
    return available


def _groups(controller: str) -> Iterator[Path]:
    """The folders of the process's control groups and of their ancestors, in versions 1 and 2."""
    for line in _text(_PROC / "self" / "cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            yield from (_CGROUPS / controllers / each for each in (own, *own.parents))


def _text(file: Path) -> str:
    try:
        return file.read_text(errors="replace")
    except OSError:
        return ""


def _numbers(file: Path) -> list[int]:
    """Empty if the file is missing or says that there is no limit."""
    words = _text(file).split()
    return [int(word) for word in words] if all(word.isdecimal() for word in words) else []


def _entry(file: Path, name: str) -> int:
    """The number after `name` in a file of such lines, or 0."""
    lines = (line.split() for line in _text(file).splitlines())
    return next((int(words[1]) for words in lines if words[:1] == [name]), 0)


if sys.platform == "win32":

    def _available_on_windows() -> int:
        import ctypes

        # MEMORYSTATUSEX: its own size and the load in the first 8 bytes, then total and available memory.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[2])
