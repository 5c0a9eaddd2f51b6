"""The user's folders for settings, recovery data and caches."""

import os
from pathlib import Path
from typing import Literal


def location(kind: Literal["config", "state", "cache"]) -> Path:
    """The user's folder of this kind, which may not exist. $CGNSVIEW_HOME puts all three in one place."""
    if home := os.environ.get("CGNSVIEW_HOME"):
        return Path(home) / kind
    import platformdirs

    path: Path = getattr(platformdirs, f"user_{kind}_path")("cgnsview", appauthor=False)
    return path


def folder(kind: Literal["config", "state", "cache"]) -> Path:
    """The user's folder of this kind, created if need be."""
    path = location(kind)
    path.mkdir(parents=True, exist_ok=True)
    return path
