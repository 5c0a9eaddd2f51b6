"""Sheets for character data: a table of names, and a long text with one row per line."""

import itertools
import math
import re
from collections.abc import Iterator

import numpy as np

from cgnsview.gui.table.array_sheets import data_of
from cgnsview.gui.table.sheet import Sheet, SheetArray, SheetCell, set_entries
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError, ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.tabular.cells import text_of
from cgnsview.tree.tabular.reading import Grid
from cgnsview.tree.text import decode, encode
from cgnsview.tree.values import to_array

# A longer line is split over several rows.
_MAX_ROW_CHARACTERS = 1024
_MAX_TEXT = 256 << 20


class _StringSheet(Sheet):
    strings = True

    def parse(self, text: str, column: int) -> Grid:
        return Grid(np.array([text], object), np.array([1]))


class NameSheet(_StringSheet):
    """A name per row or, where each step has a list of names, a step per row."""

    def __init__(self, source: SheetArray) -> None:
        self.sources = [source]
        self._width, *table = source.place.node.shape
        self.columns = table[0] if len(table) > 1 else 1
        self.rows = math.prod(table) // self.columns

    def column_title(self, column: int) -> str:
        return self.sources[0].place.node.name if self.columns == 1 else str(column + 1)

    def read(self, rows: range, columns: range, converted: bool = False) -> list[list[str]]:
        return [[self._name(row * self.columns + column) for column in columns] for row in rows]

    def _name(self, number: int) -> str:
        start = number * self._width
        raw = data_of(self.sources[0]).read_flat(start, start + min(self._width, 64 * _MAX_ROW_CHARACTERS))
        return decode(raw.tobytes()).strip()

    def locate(self, path: str, position: int) -> SheetCell:
        return SheetCell(self, *divmod(position // self._width, self.columns))

    def parse(self, text: str, column: int) -> Grid:
        to_array([text], width=self._width)
        return super().parse(text, column)

    def _write(self, root: Node, rows: range, columns: range, filled: np.ndarray, values: np.ndarray) -> Node:
        table = to_array(values.astype(str), width=self._width)
        assert table is not None
        numbers = np.array(rows)[:, None] * self.columns + np.array(columns)
        positions = numbers[filled][:, None] * self._width + np.arange(self._width)
        return set_entries(root, self.sources[0], positions, table.read_flat(0, table.size))


class TextSheet(_StringSheet):
    hint = "line"

    def __init__(self, source: SheetArray) -> None:
        self.sources = [source]
        data = data_of(source)
        if data.size > _MAX_TEXT:
            raise ReadError(f"This text has {data.size:,} characters; at most {_MAX_TEXT:,} can be shown")
        ends = [start + np.flatnonzero(part == b"\n") + 1 for start, part in data.chunks()]
        lines = np.unique(np.concatenate([[0], *ends, [data.size]]))
        long = np.flatnonzero(np.diff(lines) > _MAX_ROW_CHARACTERS)
        pieces = [np.arange(lines[line], lines[line + 1], _MAX_ROW_CHARACTERS) for line in long]
        self._starts = np.unique(np.concatenate([lines, *pieces]))
        self.rows, self.columns = len(self._starts) - 1, 1

    def column_title(self, column: int) -> str:
        return self.sources[0].place.node.name

    def _lines(self, rows: range) -> Iterator[bytes]:
        starts = self._starts[rows.start : rows.stop + 1].tolist()
        raw = data_of(self.sources[0]).read_flat(starts[0], starts[-1]).tobytes()
        return (raw[start - starts[0] : stop - starts[0]] for start, stop in itertools.pairwise(starts))

    def read(self, rows: range, columns: range, converted: bool = False) -> list[list[str]]:
        return [[decode(line).rstrip("\r\n")] for line in self._lines(rows)]

    def csv(self) -> Iterator[str]:
        """One CSV row per line, even for a line that is split, so that an import gives the same text."""
        node = self.sources[0].place.node
        text = decode(data_of(self.sources[0]).read().tobytes())
        yield text_of(([line] for line in (node.name, *re.split(r"\r?\n", text))), ",", strings=True)

    def locate(self, path: str, position: int) -> SheetCell:
        return SheetCell(self, int(np.searchsorted(self._starts, position, "right")) - 1)

    def _write(self, root: Node, rows: range, columns: range, filled: np.ndarray, values: np.ndarray) -> Node:
        place = self.sources[0].latest(root)
        if place.node.data is not self.sources[0].place.node.data:
            raise EditError("Another edit has changed the text", path=place.path)
        raw = data_of(self.sources[0]).read().tobytes()
        ends = (line[len(line.rstrip(b"\r\n")) :] for line in self._lines(rows))
        lines = b"".join(encode(line) + end for line, end in zip(values, ends, strict=True))
        return edits.update(
            root, place.path, value=raw[: self._starts[rows.start]] + lines + raw[self._starts[rows.stop] :]
        )
