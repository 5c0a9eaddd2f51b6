"""A map of the vertices or the elements of an unstructured zone. Ids here count from 0."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cgnsview.mesh.renumbering.concerns import CannotCarry
from cgnsview.mesh.renumbering.transfers import RowTransfer, Shape

# A zone that joins many others uses few of the new ids, and counting them all would take quadratic time.
_SPARSE = 32


@dataclass(frozen=True, eq=False)
class IdMap:
    """`new_ids[old]` is the new id of an entry, or -1 if it is dropped. Entries with one new id are merged.

    There are `count` new ids. Those in `added` are made from the old entries in the same row of `sources`,
    with `weights`; a weight of 0 marks an unused column. Any other new id has no values, and is in no set.
    """

    new_ids: np.ndarray
    count: int
    added: np.ndarray | None = None
    sources: np.ndarray | None = None
    weights: np.ndarray | None = None

    @staticmethod
    def identity(count: int) -> IdMap:
        return IdMap(np.arange(count), count)

    @staticmethod
    def taking(old_ids: np.ndarray, old_count: int) -> IdMap:
        """New entry n is old entry `old_ids[n]`, or has no source if that is -1. A repeat is a copy."""
        old_ids = np.asarray(old_ids, np.int64)
        filled = np.flatnonzero(old_ids >= 0)
        new_ids = np.full(old_count, -1)
        new_ids[old_ids[filled[::-1]]] = filled[::-1]
        copies = filled[new_ids[old_ids[filled]] != filled]
        result = IdMap(new_ids, len(old_ids))
        return result.adding(old_ids[copies], ids=copies) if len(copies) else result

    @staticmethod
    def merging(labels: np.ndarray) -> IdMap:
        """Entries with equal labels become one, in the order of the labels. A negative label drops one."""
        labels = np.asarray(labels, np.int64)
        used = np.zeros(labels.max(initial=-1) + 2, bool)
        used[labels[labels >= 0]] = True
        return IdMap(np.where(labels >= 0, np.cumsum(used)[labels.clip(0)] - 1, -1), int(used.sum()))

    def adding(
        self, sources: np.ndarray, weights: np.ndarray | None = None, ids: np.ndarray | None = None
    ) -> IdMap:
        """With an entry for each row of `sources`: by default their mean, and numbered after all others."""
        sources = np.asarray(sources, np.int64)
        sources = sources[:, None] if sources.ndim == 1 else sources
        weights = np.broadcast_to(1 / sources.shape[1] if weights is None else weights, sources.shape)
        ids = np.arange(self.count, self.count + len(sources)) if ids is None else np.asarray(ids)
        if self.added is not None and self.sources is not None and self.weights is not None:
            ids = np.concatenate([self.added, ids])
            sources, weights = _stacked(self.sources, sources), _stacked(self.weights, weights)
        count = max(self.count, int(ids.max(initial=-1)) + 1)
        return replace(self, count=count, added=ids, sources=sources, weights=weights)

    @cached_property
    def old_ids(self) -> np.ndarray:
        """For each new id: the first old entry that became it, or else its chief source, or else -1."""
        old_ids, kept = np.full(self.count, -1), np.flatnonzero(self.new_ids >= 0)[::-1]
        old_ids[self.new_ids[kept]] = kept
        if self.added is not None and self.sources is not None and self.weights is not None:
            old_ids[self.added] = self.sources[np.arange(len(self.added)), self.weights.argmax(axis=1)]
        return old_ids

    def follow(self, ids: np.ndarray) -> np.ndarray:
        if ids.size and not 0 <= ids.min() <= ids.max() < len(self.new_ids):
            wrong = ids.min() if ids.min() < 0 else ids.max()
            raise CannotCarry(f"has the index {wrong + 1:,}, which the zone does not have")
        return self.new_ids[ids]

    @cached_property
    def field_transfer(self) -> RowTransfer:
        """For values on all entries."""
        if (self.old_ids < 0).any():
            raise CannotCarry("has no values for the entries that are added")
        blend = None
        if self.added is not None and self.sources is not None and self.weights is not None:
            blend = self.added, self.sources, self.weights
        return RowTransfer((len(self.new_ids),), self.old_ids, blend, self.added)

    def subset(self, ids: np.ndarray, shape: Shape) -> tuple[np.ndarray, RowTransfer]:
        """The new ids of a set, in its order, followed by each added entry whose sources are all in it."""
        new = self.follow(ids)
        rows = np.flatnonzero(new >= 0)
        if self._merges:
            rows = rows[np.sort(np.unique(new[rows], return_index=True)[1])]
        if self.added is None or self.sources is None or self.weights is None:
            return new[rows], RowTransfer(shape, rows)
        row_of = np.full(len(self.new_ids), -1)
        row_of[ids] = np.arange(len(ids))
        joining = np.flatnonzero(row_of[self.old_ids[self.added]] >= 0)
        sources, weights = row_of[self.sources[joining]], self.weights[joining]
        whole = ((sources >= 0) | (weights == 0)).all(axis=1)
        added = self.added[joining[whole]]
        if not len(added):
            return new[rows], RowTransfer(shape, rows)
        positions = np.arange(len(added)) + len(rows)
        blend = positions, sources[whole], weights[whole]
        transfer = RowTransfer(shape, np.concatenate([rows, row_of[self.old_ids[added]]]), blend, positions)
        return np.concatenate([new[rows], added]), transfer

    def coming_from(self, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        """The ascending new ids whose `old_ids` lie from `start` to `stop` - 1, and those old ids."""
        if self._merges or self.added is not None:
            new = np.flatnonzero((self.old_ids >= start) & (self.old_ids < stop))
            return new, self.old_ids[new]
        # This way costs nothing for the other ids, of which a zone that joins thousands has very many.
        old = start + np.flatnonzero(self.new_ids[start:stop] >= 0)
        old = old[np.argsort(self.new_ids[old], kind="stable")]
        return self.new_ids[old], old

    def restricted(self, old_ids: np.ndarray, new_ids: np.ndarray) -> IdMap:
        """The map between positions in these two lists, as that of the cells follows from the elements'."""
        position = np.full(self.count + 1, -1)
        position[new_ids] = np.arange(len(new_ids))
        result = IdMap(position[self.follow(old_ids)], len(new_ids))
        if self.added is None or self.sources is None or self.weights is None:
            return result
        old_position = np.full(len(self.new_ids), -1)
        old_position[old_ids] = np.arange(len(old_ids))
        sources = old_position[self.sources]
        inside = (position[self.added] >= 0) & ((sources >= 0) | (self.weights == 0)).all(axis=1)
        return result.adding(sources[inside], self.weights[inside], position[self.added[inside]])

    @cached_property
    def _merges(self) -> bool:
        kept = self.new_ids[self.new_ids >= 0]
        if len(kept) * _SPARSE < self.count:
            return len(np.unique(kept)) < len(kept)
        return len(kept) > 0 and bool(np.bincount(kept - kept.min()).max() > 1)


def _stacked(upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
    width = max(upper.shape[1], lower.shape[1])
    return np.vstack([np.pad(part, ((0, 0), (0, width - part.shape[1]))) for part in (upper, lower)])
