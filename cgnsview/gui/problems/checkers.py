"""Caches one checker for each open file, shared by the background check and the fixes."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from cgnsview.gui.shell.open_file import OpenFile

if TYPE_CHECKING:
    from cgnsview.checks.engine.run import Checker
    from cgnsview.checks.fixing import TreeChecker

_checkers: WeakKeyDictionary[OpenFile, Checker] = WeakKeyDictionary()
_readers: WeakKeyDictionary[OpenFile, str] = WeakKeyDictionary()
_creating = threading.Lock()


def checker_of(file: OpenFile) -> TreeChecker:
    """The file's checker for its target reader, if it has one. Call this only on a worker thread."""
    checker, reader = general_checker_of(file), _readers.get(file)
    if not reader:
        return checker
    from cgnsview.readers.checking import ReaderChecker
    from cgnsview.readers.registry import profile_named

    return ReaderChecker(checker, profile_named(reader), container_of(file), file.document.path)


def set_reader(file: OpenFile, reader: str) -> None:
    _readers[file] = reader


def container_of(file: OpenFile) -> str:
    """The format of the file on disk. A tree that was never saved has none."""
    return file.document.container if file.document.path else ""


def general_checker_of(file: OpenFile) -> Checker:
    """Call this only on a worker thread, because the first call imports all the rules."""
    from cgnsview.checks.engine.run import Checker

    with _creating:
        if file not in _checkers:
            _checkers[file] = Checker()
        return _checkers[file]


def drop_checker(file: OpenFile) -> None:
    _checkers.pop(file, None)
