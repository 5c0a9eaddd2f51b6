"""Finds the profiles and their rules. A profile is imported on first use, so that start-up stays fast."""

from __future__ import annotations

import difflib
import functools
import importlib
import pkgutil
from typing import TYPE_CHECKING

from cgnsview.readers import profiles
from cgnsview.tree.errors import CgnsError

if TYPE_CHECKING:
    from cgnsview.readers.profile import Profile


@functools.cache
def reader_names() -> tuple[str, ...]:
    return tuple(sorted(module.name for module in pkgutil.iter_modules(profiles.__path__)))


def all_profiles() -> list[Profile]:
    return [profile_named(name) for name in reader_names()]


def profile_named(name: str) -> Profile:
    """Letter case does not matter. Raises `CgnsError`, with the names, if there is no such reader."""
    module = str(name).lower().replace("-", "_")
    if module not in reader_names():
        close = difflib.get_close_matches(module, reader_names(), 1)
        hint = f"did you mean {close[0]}? The" if close else "the"
        raise CgnsError(f"there is no profile for '{name}'; {hint} readers are: {', '.join(reader_names())}")
    profile: Profile = importlib.import_module(f"{profiles.__name__}.{module}").PROFILE
    return profile
