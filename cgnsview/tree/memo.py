"""Memoisation: caches a result on the node or array that it was computed from, and frees it with that."""

import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from cgnsview.tree.arrays import Array
from cgnsview.tree.node import Node
from cgnsview.tree.progress import wait_for, yield_to_event_loop

T = TypeVar("T")
_creation_lock = threading.Lock()


class _CacheEntry:
    __slots__ = ("lock", "result")

    def __init__(self) -> None:
        self.lock = threading.RLock()
        # What the value depends on, and the value. They are one object, so that they change together.
        self.result: tuple[Sequence[object] | None, Any] = (None, None)


def memo(owner: Node | Array, key: Hashable, depends: Sequence[object], compute: Callable[[], T]) -> T:
    """The result of `compute`, cached for as long as `depends` stays the same.

    Nodes and arrays are compared by identity. Never put a numpy array in `depends`. Each (owner, key) caches
    one result, so edits do not accumulate results. A second thread waits for the first thread's result.
    """
    depends = tuple(depends)
    # A check of many zones asks a million times, so a result that is ready is taken without any lock.
    memos = owner.memos
    slot = memos.get(key) if memos else None
    if slot and (result := slot.result)[0] == depends:
        return result[1]
    with _creation_lock:
        if (memos := owner.memos) is None:
            memos = owner.memos = {}
        slot = memos.get(key)
        if slot is None:
            slot = memos[key] = _CacheEntry()
    if not slot.lock.acquire(blocking=False):
        wait_for(slot.lock.acquire)
    try:
        if slot.result[0] != depends:
            slot.result = depends, compute()
        return slot.result[1]
    finally:
        slot.lock.release()


def forget_replaced(old: Node, new: Node | None) -> None:
    """Clear the caches of the nodes in `old` that `new` replaced, which the undo history keeps alive."""
    if old is new:
        return
    old.memos = None
    if old.data is not None and (new is None or new.data is not old.data):
        old.data.memos = None
    if not old.children_loaded:
        return
    yield_to_event_loop()
    successors = new.children if new is not None and new.children_loaded else ()
    kept = {id(child) for child in successors}
    by_name = {child.name: child for child in successors}
    for index, child in enumerate(old.children):
        if id(child) not in kept:
            # A renamed node keeps its position, and the results cached below it stay valid.
            renamed = successors[index] if len(successors) == len(old.children) else None
            forget_replaced(child, by_name.get(child.name, renamed))
