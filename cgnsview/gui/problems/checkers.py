"""Caches one checker for each open file, shared by the background check and the fixes."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from cgnsview.gui.shell.open_file import OpenFile

if TYPE_CHECKING:
    from cgnsview.checks.engine.run import Checker

_checkers: WeakKeyDictionary[OpenFile, Checker] = WeakKeyDictionary()
_creating = threading.Lock()


def checker_of(file: OpenFile) -> Checker:
    """Call this only on a worker thread, because the first call imports all the rules."""
    from cgnsview.checks.engine.run import Checker

    with _creating:
        if file not in _checkers:
            _checkers[file] = Checker()
        return _checkers[file]


def drop_checker(file: OpenFile) -> None:
    _checkers.pop(file, None)
