"""Sheets for numeric data: one array of any rank, or the arrays of one parent node side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cgnsview.gui.table.sheet import Sheet, SheetArray, SheetCell, formatted, parse_indices, set_entries
from cgnsview.tree.arrays import Array
from cgnsview.tree.node import Node
from cgnsview.tree.progress import steps
from cgnsview.tree.tabular.layout import TableLayout
from cgnsview.tree.tabular.reading import Grid, read_grid

AXIS_NAMES = "ijklmnopqrst"


@dataclass(frozen=True)
class SheetAxis:
    """The indices (`numbers`) along an axis. Those outside `core` are rind. `titles` can name them."""

    name: str
    numbers: range
    core: range
    titles: Sequence[str] = ()

    def title(self, at: int) -> str:
        return self.titles[at] if self.titles else str(self.numbers[at])

    def is_rind(self, at: int) -> bool:
        return self.numbers[at] not in self.core


def data_of(source: SheetArray) -> Array:
    assert source.place.node.data is not None
    return source.place.node.data


class ArraySheet(Sheet):
    def __init__(
        self, source: SheetArray, axes: list[SheetAxis], layout: TableLayout, records: bool = False
    ) -> None:
        self.sources, self.axes, self.layout, self.records = [source], axes, layout, records
        self.rows, self.columns = layout.rows, layout.columns
        self.first_index = axes[layout.down].numbers.start
        self._go_to_axes = [layout.down] if records else list(range(len(axes)))
        self.hint = ", ".join(axes[axis].name for axis in self._go_to_axes)

    def with_layout(self, layout: TableLayout) -> ArraySheet:
        return ArraySheet(self.sources[0], self.axes, layout, self.records)

    def slices(self) -> Iterator[Sheet]:
        for number in steps(range(self._whole().slice_count())):
            yield self.with_layout(self._whole().nth_slice(number))

    def csv(self) -> Iterator[str]:
        # The file has the layout that an import expects, whichever plane is displayed.
        return Sheet.csv(self.with_layout(self._whole()))

    def _whole(self) -> TableLayout:
        return TableLayout.of(self.layout.shape, self.records)

    def row_title(self, row: int) -> str:
        axis = self.axes[self.layout.down]
        plain = axis.titles or self.records or self.layout.across is None
        return axis.title(row) if plain else f"{axis.name} = {axis.title(row)}"

    def column_title(self, column: int) -> str:
        if self.layout.across is None:
            return self.sources[0].place.node.name
        axis = self.axes[self.layout.across]
        return axis.title(column) if axis.titles else f"{axis.name} = {axis.title(column)}"

    def is_rind(self, row: int, column: int) -> bool:
        index = dict(enumerate(self.layout.fixed)) | {self.layout.down: row, self.layout.across: column}
        return any(axis.is_rind(index[number]) for number, axis in enumerate(self.axes))

    def read(self, rows: range, columns: range, converted: bool = False) -> list[list[str]]:
        values = self.layout.read(data_of(self.sources[0]), rows, columns)
        return [formatted(row) for row in self.sources[0].display_values(values, converted)]

    def locate(self, path: str, position: int) -> SheetCell:
        return self._cell(self.layout.index_of(position))

    def find(self, text: str) -> SheetCell:
        found = parse_indices(
            text, {self.axes[axis].name: self.axes[axis].numbers for axis in self._go_to_axes}
        )
        index = dict(enumerate(self.layout.fixed))
        index.update(zip(self._go_to_axes[: len(text.replace(",", " ").split())], found, strict=False))
        return self._cell(tuple(index.values()))

    def _cell(self, index: tuple[int, ...]) -> SheetCell:
        layout = self.layout
        fixed = tuple(at if axis in layout.sliced else 0 for axis, at in enumerate(index))
        column = 0 if layout.across is None else index[layout.across]
        return SheetCell(self.with_layout(replace(layout, fixed=fixed)), index[layout.down], column)

    def _write(self, root: Node, rows: range, columns: range, filled: np.ndarray, values: np.ndarray) -> Node:
        return set_entries(root, self.sources[0], self.layout.positions(rows, columns)[filled], values)


class MultiArraySheet(Sheet):
    """A column per array, and a row per vertex or cell, i fastest."""

    def __init__(self, sources: list[SheetArray], axes: list[SheetAxis]) -> None:
        self.sources, self.axes = sources, axes
        self.rows, self.columns = data_of(sources[0]).size, len(sources)
        self.hint = ", ".join(axis.name for axis in axes)
        self.first_index = axes[0].numbers.start
        self._layout = TableLayout.of(data_of(sources[0]).shape)

    def source(self, column: int) -> SheetArray:
        return self.sources[column]

    def row_title(self, row: int) -> str:
        titles = [axis.title(at) for axis, at in zip(self.axes, self._layout.index_of(row), strict=True)]
        return titles[0] if len(titles) == 1 else f"({', '.join(titles)})"

    def column_title(self, column: int) -> str:
        return self.sources[column].place.node.name

    def is_rind(self, row: int, column: int) -> bool:
        return any(axis.is_rind(at) for axis, at in zip(self.axes, self._layout.index_of(row), strict=True))

    def read(self, rows: range, columns: range, converted: bool = False) -> list[list[str]]:
        sources = self.sources[columns.start : columns.stop]
        values = [
            source.display_values(data_of(source).read_flat(rows.start, rows.stop), converted)
            for source in sources
        ]
        return [list(row) for row in zip(*map(formatted, values), strict=True)]

    def locate(self, path: str, position: int) -> SheetCell:
        return SheetCell(self, position, [source.place.path for source in self.sources].index(path))

    def find(self, text: str) -> SheetCell:
        index = parse_indices(text, {axis.name: axis.numbers for axis in self.axes})
        return SheetCell(self, int(np.ravel_multi_index(index, self._layout.shape, order="F")))

    def parse_pasted(self, text: str, column: int, decimal: str | None) -> Grid:
        types = {source.place.node.data_type for source in self.sources[column:]}
        if types & {"X4", "X8"}:
            widest = "X8"
        elif types & {"R4", "R8"}:
            widest = "R8"
        else:
            widest = "I8"
        return read_grid(text, types.pop() if len(types) == 1 else widest, decimal=decimal)

    def _write(self, root: Node, rows: range, columns: range, filled: np.ndarray, values: np.ndarray) -> Node:
        row_of, column_of = np.nonzero(filled)
        for offset, column in enumerate(columns):
            own = column_of == offset
            root = set_entries(root, self.sources[column], rows.start + row_of[own], values[own])
        return root
