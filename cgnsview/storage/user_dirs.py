"""The user's folders for settings, recovery data and caches."""

import os
from pathlib import Path
from typing import Literal

import platformdirs


def folder(kind: Literal["config", "state", "cache"]) -> Path:
    """The user's folder of this kind, created if need be. $CGNSVIEW_HOME puts all three in one place."""
    if home := os.environ.get("CGNSVIEW_HOME"):
        path = Path(home) / kind
    else:
        path = getattr(platformdirs, f"user_{kind}_path")("cgnsview", appauthor=False)
    path.mkdir(parents=True, exist_ok=True)
    return path
