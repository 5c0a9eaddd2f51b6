"""The Qt table model of a sheet. Workers read the visible cells in blocks, which the model caches."""

from collections import OrderedDict
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    Qt,
    QTimer,
    Signal,
)

from cgnsview.gui.common import theme, widgets
from cgnsview.gui.table.sheet import Sheet
from cgnsview.gui.workers.tasks import Tasks
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import printable

# Qt counts rows and pixels in 32 bits, so a longer sheet is shown a page at a time.
PAGE = 1_000_000
_BLOCK_ROWS, _BLOCK_COLUMNS = 64, 32
_CACHED_BLOCKS = 64
_BLOCKS_ON_SCREEN = 6
Index = QModelIndex | QPersistentModelIndex
Key = tuple[int, int]
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole


@dataclass(frozen=True)
class _CellBlock:
    cells: list[list[str]]
    captions: list[str]
    error: str = ""


class SheetModel(QAbstractTableModel):
    loaded = Signal()
    unreadable = Signal(str)

    def __init__(self, tasks: Tasks, parent: QObject) -> None:
        super().__init__(parent)
        self._tasks = tasks
        self.sheet: Sheet | None = None
        self.origin = (0, 0)
        self.converted = False
        self._blocks: OrderedDict[Key, _CellBlock] = OrderedDict()
        # After an edit, the old blocks are displayed until the new blocks arrive, to avoid flicker.
        self._stale: dict[Key, _CellBlock] = {}
        self._wanted: dict[Key, None] = {}
        self._reading: list[Key] = []
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._read_wanted)

    def show(self, sheet: Sheet | None, origin: tuple[int, int] = (0, 0), keep: bool = False) -> None:
        """Display `sheet`. With `keep`, a sheet of the same size keeps the selection and scroll position."""
        old = self.sheet
        same = old and sheet and (old.rows, old.columns, self.origin) == (sheet.rows, sheet.columns, origin)
        keep = keep and bool(same)
        self._tasks.drop(self)
        if not keep:
            self.beginResetModel()
        self._stale = dict(self._blocks or self._stale) if keep else {}
        self.sheet, self.origin = sheet, origin
        self._blocks, self._wanted, self._reading = OrderedDict(), {}, []
        if keep:
            self._emit_data_changed()
        else:
            self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return min(PAGE, self.sheet.rows - self.origin[0]) if self.sheet and not parent.isValid() else 0

    def columnCount(self, parent: Index = _ROOT) -> int:
        return min(PAGE, self.sheet.columns - self.origin[1]) if self.sheet and not parent.isValid() else 0

    def cell(self, index: Index) -> tuple[int, int]:
        """The row and column in the sheet."""
        return self.origin[0] + index.row(), self.origin[1] + index.column()

    def text(self, index: Index) -> str | None:
        """The cell's text, or None if the cell has no value or is not loaded yet."""
        row, column = self.cell(index)
        block = self._block(row, column)
        cells = block.cells[row % _BLOCK_ROWS] if block and block.cells else []
        return cells[column % _BLOCK_COLUMNS] if column % _BLOCK_COLUMNS < len(cells) else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if self.sheet is None or not index.isValid():
            return None
        if role in (_Role.DisplayRole, _Role.EditRole):
            return printable(self.text(index) or "", keep="\t")
        if role == _Role.TextAlignmentRole:
            side = Qt.AlignmentFlag.AlignLeft if self.sheet.strings else Qt.AlignmentFlag.AlignRight
            return side | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.ForegroundRole and not self.sheet.strings:
            return theme.colour("error") if self.text(index) in ("nan", "inf", "-inf") else None
        if role == _Role.BackgroundRole and self.sheet.is_rind(*self.cell(index)):
            return theme.colour("hover")
        if role == _Role.ToolTipRole and self.sheet.is_rind(*self.cell(index)):
            return "Rind"
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        if self.sheet is None or not 0 <= section < (self.columnCount() if across else self.rowCount()):
            return None
        if across and role in (_Role.DisplayRole, _Role.ToolTipRole):
            title = self.sheet.column_title(self.origin[1] + section)
            return printable(title) if role == _Role.DisplayRole else widgets.tooltip(title)
        if role != _Role.DisplayRole:
            return None
        row = self.origin[0] + section
        blocks = (*self._blocks.items(), *self._stale.items())
        captions = next((block.captions for key, block in blocks if key[0] == row // _BLOCK_ROWS), [])
        return f"{captions[row % _BLOCK_ROWS] if captions else ''}  {self.sheet.row_title(row)}".lstrip()

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return (flags | Qt.ItemFlag.ItemIsEditable) if index.isValid() else Qt.ItemFlag.NoItemFlags

    def _block(self, row: int, column: int) -> _CellBlock | None:
        key = (row // _BLOCK_ROWS, column // _BLOCK_COLUMNS)
        if key in self._blocks:
            self._blocks.move_to_end(key)
            return self._blocks[key]
        if key not in self._reading:
            self._wanted.pop(key, None)
            self._wanted[key] = None
            self._timer.start()
        return self._stale.get(key)

    def _read_wanted(self) -> None:
        if self._reading or not self._wanted or self.sheet is None:
            return
        # Earlier requests are for blocks that have been scrolled out of view.
        keys = self._reading = list(self._wanted)[-_BLOCKS_ON_SCREEN:]
        sheet, converted, self._wanted = self.sheet, self.converted, {}
        self._tasks.run(
            "", lambda: {key: _read(sheet, key, converted) for key in keys}, self._on_read, key=self
        )

    def _on_read(self, blocks: dict[Key, _CellBlock]) -> None:
        self._reading = []
        self._blocks.update(blocks)
        while len(self._blocks) > _CACHED_BLOCKS:
            self._blocks.popitem(last=False)
        self._emit_data_changed()
        self.loaded.emit()
        if error := next((block.error for block in blocks.values() if block.error), ""):
            self.unreadable.emit(error)
        self._read_wanted()

    def _emit_data_changed(self) -> None:
        if self.rowCount() and self.columnCount():
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))


def _read(sheet: Sheet, key: Key, converted: bool) -> _CellBlock:
    checkpoint()
    rows = range(sheet.rows)[key[0] * _BLOCK_ROWS :][:_BLOCK_ROWS]
    columns = range(sheet.columns)[key[1] * _BLOCK_COLUMNS :][:_BLOCK_COLUMNS]
    try:
        return _CellBlock(sheet.read(rows, columns, converted), sheet.captions(rows))
    except CgnsError as error:
        return _CellBlock([], [], error.cause)
