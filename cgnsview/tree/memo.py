"""Results remembered on the node or array that they came from, and freed with it."""

import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from cgnsview.tree.arrays import Array
from cgnsview.tree.node import Node
from cgnsview.tree.progress import wait_for

T = TypeVar("T")
_creating = threading.Lock()


class _Slot:
    __slots__ = ("depends", "lock", "value")

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.depends: Sequence[object] | None = None
        self.value: Any = None


def memo(owner: Node | Array, key: Hashable, depends: Sequence[object], compute: Callable[[], T]) -> T:
    """The result of `compute`, reused while `depends` stay the same.

    Nodes and arrays compare by identity; never list a numpy array. Each (owner, key) holds one result,
    so edits do not pile them up. A second thread waits for the first instead of repeating its work.
    """
    with _creating:
        if owner.memos is None:
            owner.memos = {}
        slot = owner.memos.get(key)
        if slot is None:
            slot = owner.memos[key] = _Slot()
    if not slot.lock.acquire(blocking=False):
        wait_for(slot.lock.acquire)
    try:
        if slot.depends != tuple(depends):
            slot.value, slot.depends = compute(), tuple(depends)
        return slot.value
    finally:
        slot.lock.release()


def forget_replaced(old: Node, new: Node | None) -> None:
    """Free what is remembered on the parts of `old` that `new` replaced. Undo keeps those nodes alive."""
    if old is new:
        return
    old.memos = None
    if old.data is not None and (new is None or new.data is not old.data):
        old.data.memos = None
    if not old.children_loaded:
        return
    successors = new.children if new is not None and new.children_loaded else ()
    kept = {id(child) for child in successors}
    by_name = {child.name: child for child in successors}
    for index, child in enumerate(old.children):
        if id(child) not in kept:
            # A renamed node keeps its position, and the results remembered below it stay good.
            renamed = successors[index] if len(successors) == len(old.children) else None
            forget_replaced(child, by_name.get(child.name, renamed))
