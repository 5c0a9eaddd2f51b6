"""Runs the window as a program, with the settings that only the owner of a process may make."""

from __future__ import annotations

import builtins
import gc
import importlib
import signal
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cgnsview.gui.window import Window


def load() -> None:
    """Import the window. Raises `ImportError` if one of Qt's libraries is missing."""
    importlib.import_module("PySide6.QtCore")
    # PySide's hook reads the source of each module that is imported, for naming styles that we do not use.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    importlib.import_module("cgnsview.gui.app")


def run(start: Callable[[Window], object]) -> None:
    from cgnsview.gui import app

    def freeze_and_start(window: Window) -> None:
        # All that exists by now lives as long as the window, so no collection need look at it.
        gc.freeze()
        start(window)

    # Let Ctrl+C in the terminal end the program. Unsaved edits are offered back at the next start.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    app.run(freeze_and_start)
