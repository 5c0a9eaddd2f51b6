"""The sheet for ElementConnectivity, with one row per element."""

import bisect
import itertools

import numpy as np

from cgnsview.elements.types import MIXED, NODE_COUNTS, NFACE_n, NGON_n
from cgnsview.gui.table.array_sheets import data_of
from cgnsview.gui.table.sheet import Sheet, SheetArray, SheetCell, formatted, parse_indices, set_entries
from cgnsview.mesh.core.errors import MeshError
from cgnsview.mesh.zones import connectivity
from cgnsview.sids import views
from cgnsview.sids.enumerations import ELEMENT_TYPES
from cgnsview.tree.arrays import Array, MemoryArray
from cgnsview.tree.errors import EditError
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node

# Without valid offsets, the whole array must be read to find the elements. This limits its size.
_MAX_SCANNED_VALUES = 100_000_000


class ElementSheet(Sheet):
    """Row r begins at `starts[r]`, or else at r times `width`. `head` is the title of a leading column."""

    hint = "element"
    run_on = True

    def __init__(
        self, source: SheetArray, numbers: range, width: int, starts: Array | None, head: str = ""
    ) -> None:
        self.sources, self.rows, self.columns = [source], len(numbers), width
        self._numbers, self._stored_starts, self._head = numbers, starts, head
        assert source.place.parent
        self._letter = "F" if views.integers(source.place.parent.node)[0] == NFACE_n else "N"
        before, after = views.rind(source.place.parent, 1)[0].tolist()
        self._core = range(before, self.rows - after)

    def row_title(self, row: int) -> str:
        return str(self._numbers[row])

    def column_title(self, column: int) -> str:
        if not self._head:
            return f"{self._letter}{column + 1}"
        return self._head if column == 0 else f"{self._letter}{column}"

    def is_rind(self, row: int, column: int) -> bool:
        return row not in self._core

    def _starts(self, rows: range) -> np.ndarray:
        if self._stored_starts is None:
            return np.arange(rows.start, rows.stop + 1) * self.columns
        return self._stored_starts.read_flat(rows.start, rows.stop + 1).astype(np.int64)

    def _elements(self, rows: range) -> list[np.ndarray]:
        starts = self._starts(rows).tolist()
        values = data_of(self.sources[0]).read_flat(starts[0], starts[-1])
        return [values[start - starts[0] : stop - starts[0]] for start, stop in itertools.pairwise(starts)]

    def read(self, rows: range, columns: range, converted: bool = False) -> list[list[str]]:
        return [formatted(element[columns.start : columns.stop]) for element in self._elements(rows)]

    def captions(self, rows: range) -> list[str]:
        if self._head != "Type":
            return []
        codes = [int(element[0]) if len(element) else -1 for element in self._elements(rows)]
        return [ELEMENT_TYPES[code] if 0 <= code < len(ELEMENT_TYPES) else "?" for code in codes]

    def locate(self, path: str, position: int) -> SheetCell:
        def start(row: int) -> int:
            return int(self._starts(range(row, row))[0])

        row = bisect.bisect_right(range(self.rows), position, key=start) - 1
        return SheetCell(self, row, position - start(row))

    def find(self, text: str) -> SheetCell:
        return SheetCell(self, parse_indices(text, {"element": self._numbers})[0])

    def _write(self, root: Node, rows: range, columns: range, filled: np.ndarray, values: np.ndarray) -> Node:
        starts = self._starts(rows)
        positions = starts[:-1, None] + np.arange(columns.start, columns.stop)
        beyond = np.flatnonzero((filled & (positions >= starts[1:, None])).any(axis=1))
        if beyond.size:
            row = int(beyond[0])
            raise EditError(f"Element {self._numbers[rows[row]]} has only {np.diff(starts)[row]:,} entries")
        return set_entries(root, self.sources[0], positions[filled], values)


def element_sheet(source: SheetArray) -> ElementSheet | None:
    """The section's sheet, or None if its elements do not cover the array, which would hide values."""
    assert source.place.parent
    section, data = source.place.parent.node, connectivity.integer_array(source.place.node)
    limits, header = views.integers(section.child("ElementRange")), views.integers(section)
    if data is None or len(limits) != 2 or not header or not 0 < limits[1] - limits[0] + 1 <= data.size:
        return None
    numbers, code = range(limits[0], limits[1] + 1), header[0]
    if code not in (MIXED, NGON_n, NFACE_n):
        width = int(NODE_COUNTS[code]) if 0 <= code < len(NODE_COUNTS) else 0
        return ElementSheet(source, numbers, width, None) if width * len(numbers) == data.size else None
    offsets = connectivity.integer_array(section.child(connectivity.OFFSETS))
    if offsets and offsets.size == len(numbers) + 1 and (width := _max_element_size(offsets, data.size)):
        return ElementSheet(source, numbers, width, offsets, "Type" if code == MIXED else "")
    division = _division(section, data, code, len(numbers)) if data.size <= _MAX_SCANNED_VALUES else None
    if division is None or len(division.starts) != len(numbers) + 1 or division.starts[-1] != data.size:
        return None
    head = "Count" if division.headed else ""
    if code == MIXED:
        head = "Type"
    return ElementSheet(
        source, numbers, int(np.diff(division.starts).max()), MemoryArray(division.starts), head
    )


def _max_element_size(offsets: Array, size: int) -> int:
    """The most entries of any element, or 0 unless the offsets rise from 0 to `size`."""

    def measure() -> int:
        widest = last = 0
        for start, chunk in offsets.chunks():
            sizes = np.diff(chunk.astype(np.int64), prepend=last)
            if chunk.min() < 0 or sizes.min() < 0 or (start == 0 and chunk[0]):
                return 0
            widest, last = max(widest, int(sizes.max())), int(chunk[-1])
        return widest if last == size else 0

    return memo(offsets, "widest element", (size,), measure)


def _division(section: Node, data: Array, code: int, count: int) -> connectivity.ElementLayout | None:
    values = connectivity.read_integers(data)
    try:
        if code == MIXED:
            return connectivity.divide_mixed(section, values, count, np.arange(len(NODE_COUNTS)))
        return connectivity.divide_lists(section, values, count)
    except MeshError:
        return None  # The checks report the cause.
