"""Runs the window as a program, with process-wide settings that `cgnsview.show` must not change."""

from __future__ import annotations

import builtins
import gc
import importlib
import signal
from collections.abc import Callable
from types import ModuleType
from typing import TYPE_CHECKING, Any

from cgnsview.tree.progress import yield_to_event_loop

if TYPE_CHECKING:
    from cgnsview.gui.window import Window


def load() -> None:
    """Import the window. Raises `ImportError` if one of Qt's libraries is missing."""
    importlib.import_module("PySide6.QtCore")
    # Remove PySide's import hook. It reads the source of every imported module, for features that we do not
    # use.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    importlib.import_module("cgnsview.gui.app")


def run(start: Callable[[Window], object]) -> None:
    from cgnsview.gui import app

    def freeze_and_start(window: Window) -> None:
        # All objects that exist now live as long as the window, so the garbage collector can skip them.
        gc.freeze()
        _yield_between_imports()
        start(window)

    # Let Ctrl+C in the terminal end the program. Unsaved edits can be recovered at the next start.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    app.run(freeze_and_start)


def _yield_between_imports() -> None:
    """Workers import VTK and the rules, which takes seconds and passes no checkpoint."""
    plain_import = builtins.__import__

    def yield_and_import(*arguments: Any, **keywords: Any) -> ModuleType:
        yield_to_event_loop()
        return plain_import(*arguments, **keywords)

    builtins.__import__ = yield_and_import
