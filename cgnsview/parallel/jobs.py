"""How many jobs run at once: one for each core, unless --jobs, $CGNSVIEW_JOBS or the setting says fewer."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from cgnsview.parallel import machine
from cgnsview.tree.errors import CgnsError

VARIABLE = "CGNSVIEW_JOBS"
# The key in the window's settings.ini. The commands read it too.
SETTING = "jobs"

_limit: int | None = None


def job_count(bytes_each: int = 0) -> int:
    """How many jobs to run at once, if each needs this much memory. At least 1."""
    cores = usable_cores()
    count = min(_limit or limit_in_environment() or limit_in_settings() or cores, cores)
    if bytes_each and count > 1:
        # Half is left for the results, and for other programs.
        count = min(count, machine.available_memory() // 2 // bytes_each)
    return max(count, 1)


@contextmanager
def limited_to(count: int | None) -> Iterator[None]:
    """Override the environment and the setting in the whole process, as --jobs does. None changes nothing."""
    global _limit
    before, _limit = _limit, count or _limit
    try:
        yield
    finally:
        _limit = before


def limit_in_environment() -> int | None:
    text = os.environ.get(VARIABLE, "").strip()
    if text and not (text.isdecimal() and int(text)):
        raise CgnsError(f"{VARIABLE} is '{text}', but should be a number of cores, from 1 upward")
    return int(text) if text else None


def limit_in_settings() -> int | None:
    """None if the setting is missing, cannot be read or is 0, which all mean every core."""
    from cgnsview.storage.user_dirs import location

    try:
        text = (location("config") / "settings.ini").read_text(errors="replace")
    except OSError:
        return None
    found = re.search(rf"^{SETTING} *= *(\d{{1,9}}) *$", text, re.MULTILINE)
    return (int(found[1]) or None) if found else None


@cache
def usable_cores() -> int:
    return machine.usable_cores()
