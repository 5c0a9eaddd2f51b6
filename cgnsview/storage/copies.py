"""Saved copies: where a save has written the values and HDF5 attributes that were read from another file.

Nodes are shared between undo steps and between documents, so a save does not replace them. It registers
the written copy on the array or record. All copies have the same content, so any unchanged file may serve.
"""

import weakref
from typing import Generic, TypeVar

T = TypeVar("T")


class SavedCopies(Generic[T]):
    """The latest copy that each document has saved, newest first. Immutable, so it needs no lock."""

    __slots__ = ("_entries",)

    def __init__(self, entries: tuple[tuple[weakref.ref, T], ...] = ()) -> None:
        self._entries = entries

    def newest_first(self) -> list[T]:
        return [copy for _, copy in self._entries]

    def with_copy(self, owner: object, copy: T) -> "SavedCopies[T]":
        """Earlier copies of `owner`, and those of owners that are gone, are dropped to free their files."""
        others = [entry for entry in self._entries if entry[0]() not in (owner, None)]
        return SavedCopies(((weakref.ref(owner), copy), *others))
