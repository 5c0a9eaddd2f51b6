"""The base class of sheets, which map arrays to rows and columns of text. Workers use it, so it has no Qt."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cgnsview.sids.units import Conversion
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.follow import follow
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.tabular.cells import text_of
from cgnsview.tree.tabular.numbers import format_number, parse_typed, quoted
from cgnsview.tree.tabular.reading import Grid, read_grid

_CELLS_AT_ONCE = 50_000


@dataclass(frozen=True)
class SheetArray:
    """An array that a sheet displays, with its unit before and after its DataConversion."""

    place: Place
    unit: str = ""
    conversion: Conversion | None = None
    converted_unit: str = ""

    def latest(self, root: Node) -> Place:
        """The same array in a later tree. Raises `EditError` if its shape has changed."""
        place = Place(root).at(follow(self.place.root.node, root, self.place.path) or self.place.path)
        if place.node.shape != self.place.node.shape:
            raise EditError("Another edit has changed the shape of the array", path=place.path)
        return place

    def display_values(self, values: np.ndarray, converted: bool) -> np.ndarray:
        if not converted or self.conversion is None:
            return values
        with np.errstate(all="ignore"):
            result = self.conversion.apply(values)
            return result.astype(values.dtype) if values.dtype.kind in "fc" else result


@dataclass(frozen=True)
class SheetCell:
    sheet: Sheet
    row: int
    column: int = 0


class Sheet(ABC):
    """Rows and columns count from 0 here; their titles are the standard's indices."""

    rows: int
    columns: int
    sources: list[SheetArray]
    # The placeholder text of the Go To field.
    hint = "row"
    strings = False
    # The index of the first row, which rind puts below 1.
    first_index = 1
    # How imported rows map to the array: see `import_array`.
    records = False
    run_on = False

    def source(self, column: int) -> SheetArray:
        return self.sources[0]

    def row_title(self, row: int) -> str:
        return str(row + 1)

    @abstractmethod
    def column_title(self, column: int) -> str: ...

    def export_title(self, column: int) -> str:
        name = self.source(column).place.node.name
        return name if self.columns == len(self.sources) else f"{name}[{self.column_title(column)}]"

    def is_rind(self, row: int, column: int) -> bool:
        return False

    def slices(self) -> Iterator[Sheet]:
        """The sheets that together hold every value."""
        yield self

    @abstractmethod
    def read(self, rows: range, columns: range, converted: bool = False) -> list[list[str]]:
        """The cells as text. A row may end early."""

    def captions(self, rows: range) -> list[str]:
        """A prefix for each row title, such as the element type. Empty if the sheet has no prefixes."""
        return []

    @abstractmethod
    def locate(self, path: str, position: int) -> SheetCell:
        """The cell that shows a flat position of the array at `path`."""

    def find(self, text: str) -> SheetCell:
        """The cell that the user asks to go to."""
        return SheetCell(self, parse_indices(text, {"row": range(1, self.rows + 1)})[0])

    def parse(self, text: str, column: int) -> Grid:
        """Parse the text that was typed in a cell."""
        return Grid(np.array([parse_typed(text, self.source(column).place.node.data_type)]), np.array([1]))

    def parse_pasted(self, text: str, column: int, decimal: str | None) -> Grid:
        return read_grid(text, self.source(column).place.node.data_type, decimal=decimal)

    def write(self, root: Node, row: int, column: int, grid: Grid) -> Node:
        """`root` with the rows of `grid` in the cells from (row, column) on."""
        rows, columns = len(grid.lengths), int(grid.lengths.max())
        if row + rows > self.rows or column + columns > self.columns:
            room = f"{self.rows - row:,} × {self.columns - column:,}"
            raise EditError(f"The text has {rows:,} × {columns:,} cells, but there is room for {room} here")
        filled = np.arange(columns) < grid.lengths[:, None]
        return self._write(root, range(row, row + rows), range(column, column + columns), filled, grid.values)

    @abstractmethod
    def _write(self, root: Node, rows: range, columns: range, filled: np.ndarray, values: np.ndarray) -> Node:
        """Put `values`, row by row, in the cells that are `filled`."""

    def text(self, rows: range, columns: range, separator: str, converted: bool = False) -> Iterator[str]:
        """The cells as delimited text for a spreadsheet, in chunks."""
        step = max(1, _CELLS_AT_ONCE // max(1, len(columns)))
        for start in range(0, len(rows), step):
            checkpoint(start / len(rows))
            yield text_of(self.read(rows[start : start + step], columns, converted), separator, self.strings)

    def csv(self) -> Iterator[str]:
        yield text_of([[self.export_title(column) for column in range(self.columns)]], ",", strings=True)
        for sheet in self.slices():
            yield from sheet.text(range(sheet.rows), range(sheet.columns), ",")


def formatted(values: np.ndarray) -> list[str]:
    return [format_number(value) for value in values]


def set_entries(root: Node, source: SheetArray, positions: np.ndarray, values: np.ndarray) -> Node:
    return edits.set_entries(root, source.latest(root).path, positions, values)


def parse_indices(text: str, axes: dict[str, range]) -> list[int]:
    """Parse typed indices into 0-based positions along `axes`. Omitted trailing indices give 0."""
    if len(axes) == 1:
        text = re.sub(r"(?<=\d)[, ](?=\d{3}\b)", "", text)
    words = re.findall(r"[^\s,;()\[\]]+", text)
    if not 0 < len(words) <= len(axes) or not all(re.fullmatch(r"[+-]?\d{1,30}", word) for word in words):
        raise EditError(f"{quoted(text)} is not a valid index: type {', '.join(axes)}")
    found = [0] * len(axes)
    for axis, (word, (name, limits)) in enumerate(zip(words, axes.items(), strict=False)):
        if int(word) not in limits:
            raise EditError(f"{word} is out of range: {name} is {limits.start:,} to {limits.stop - 1:,}")
        found[axis] = int(word) - limits.start
    return found
