"""One checker for each open file, which the background check and the fixes share."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from cgnsview.gui.open_file import OpenFile

if TYPE_CHECKING:
    from cgnsview.checks.run import Checker

_checkers: WeakKeyDictionary[OpenFile, Checker] = WeakKeyDictionary()
_creating = threading.Lock()


def checker_of(file: OpenFile) -> Checker:
    """For workers only: the first call imports all the rules."""
    from cgnsview.checks.run import Checker

    with _creating:
        if file not in _checkers:
            _checkers[file] = Checker()
        return _checkers[file]


def drop_checker(file: OpenFile) -> None:
    _checkers.pop(file, None)
