"""The table view: edits cells, and gives the selection as row and column ranges of the sheet."""

from PySide6.QtCore import QAbstractItemModel, QRect, Qt, Signal
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableView, QWidget

from cgnsview.gui.common import theme
from cgnsview.gui.editors.inputs import LineInput
from cgnsview.gui.table.model import Index, SheetModel
from cgnsview.tree.errors import EditError

# The most characters that a value of each type usually takes.
_WIDTHS = {"I4": 7, "I8": 7, "B1": 4, "R4": 13, "R8": 21, "X4": 26, "X8": 42, "C1": 32}
_Hint = QStyledItemDelegate.EndEditHint


class _CellDelegate(QStyledItemDelegate):
    def __init__(self, view: "SheetView") -> None:
        super().__init__(view)
        self._view = view

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        entry = LineInput("Value")
        entry.setParent(parent)
        entry.setText(index.data())
        entry.selectAll()
        # The view decides when typing has ended.
        entry.editingFinished.disconnect(entry.commit)
        return entry

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Do nothing, so that blocks that finish loading do not overwrite the text being typed."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, LineInput)
        self._view.enter(editor, index)


class _FastHeaderView(QHeaderView):
    """Paints its own sections. Qt tests whether a whole row is selected, which can take seconds."""

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        painter.fillRect(rect, theme.colour("alternate"))
        painter.fillRect(rect.adjusted(rect.width() - 1, 0, 0, 0), theme.colour("border"))
        painter.fillRect(rect.adjusted(0, rect.height() - 1, 0, 0), theme.colour("border"))
        painter.setPen(theme.colour("muted"))
        side = Qt.AlignmentFlag.AlignLeft if self.stretchLastSection() else Qt.AlignmentFlag.AlignRight
        title = self.model().headerData(section, self.orientation()) or ""
        painter.drawText(rect.adjusted(3, 0, -4, 0), side | Qt.AlignmentFlag.AlignVCenter, title)


class SheetView(QTableView):
    entered = Signal(object, object, object)  # row, column, Grid
    refused = Signal(str)

    def __init__(self, model: SheetModel) -> None:
        super().__init__()
        self._model = model
        # Why the last typed text was refused. It is cleared when the text is corrected or reverted.
        self.refusal = ""
        self.setHorizontalHeader(_FastHeaderView(Qt.Orientation.Horizontal, self))
        self.setVerticalHeader(_FastHeaderView(Qt.Orientation.Vertical, self))
        self.setModel(model)
        self.setItemDelegate(_CellDelegate(self))
        self.setAccessibleName("Values")
        self.setWordWrap(False)
        # A real must never lose its exponent.
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setMinimumSize(120, 60)
        rows = self.verticalHeader()
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setMinimumSectionSize(0)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 6)
        for header in (rows, self.horizontalHeader()):
            header.setSectionsClickable(True)
        model.modelAboutToBeReset.connect(self._unstretch)
        model.modelReset.connect(self._fit_columns)
        model.loaded.connect(self._fit_row_titles)
        self.verticalScrollBar().valueChanged.connect(self._fit_row_titles)

    def selected(self) -> tuple[range, range] | None:
        """The selected rows and columns of the sheet."""
        selection = self.selectionModel().selection()
        parts = [selection.at(number) for number in range(selection.count())]
        if not parts:
            return None
        top, left = self._model.origin
        rows = range(top + min(part.top() for part in parts), top + max(part.bottom() for part in parts) + 1)
        return rows, range(
            left + min(part.left() for part in parts), left + max(part.right() for part in parts) + 1
        )

    def commit(self) -> None:
        """Apply the text that has been typed in a cell but not yet confirmed."""
        for entry in self.findChildren(LineInput):
            if entry.pending:
                self.commitData(entry)
                self.closeEditor(entry, _Hint.NoHint)

    def enter(self, entry: LineInput, index: Index) -> None:
        if not entry.pending or self._model.sheet is None:
            return
        row, column = self._model.cell(index)
        try:
            grid = self._model.sheet.parse(entry.text(), column)
        except EditError as error:
            entry.set_refused(True)
            self._refuse(error.cause)
        else:
            entry.pending = False
            entry.set_refused(False)
            self.refusal = ""
            self.entered.emit(row, column, grid)

    def closeEditor(self, editor: QWidget, hint: QStyledItemDelegate.EndEditHint) -> None:
        """Refused input stays in its cell for correction, until Escape or a click elsewhere."""
        stays = isinstance(editor, LineInput) and editor.refused and editor.hasFocus()
        if hint == _Hint.RevertModelCache:
            self._refuse("")
        if not stays or hint == _Hint.RevertModelCache:
            super().closeEditor(editor, hint)

    def _refuse(self, cause: str) -> None:
        self.refusal = cause
        self.refused.emit(cause)

    def _unstretch(self) -> None:
        self.horizontalHeader().setStretchLastSection(False)

    def _fit_columns(self) -> None:
        sheet = self._model.sheet
        if sheet is None:
            return
        widest = max(_WIDTHS.get(source.place.node.data_type, 12) for source in sheet.sources)
        if widest < 10:
            # Indices are seldom much larger than the array is long.
            widest = max(widest, len(str(sheet.rows)) + 2)
        titles = [sheet.column_title(column) for column in range(min(sheet.columns, 50))]
        width = max(self.fontMetrics().horizontalAdvance(text) for text in ["0" * widest, *titles])
        self.horizontalHeader().setDefaultSectionSize(width + 12)
        self.horizontalHeader().setStretchLastSection(sheet.strings)
        self.verticalHeader().setFixedWidth(0)
        self._fit_row_titles()

    def _fit_row_titles(self) -> None:
        """Qt would measure a thousand titles each time; those on screen and the last are enough."""
        top, last = max(self.rowAt(0), 0), self._model.rowCount() - 1
        titles = [
            self._model.headerData(row, Qt.Orientation.Vertical) for row in (*range(top, top + 40), last)
        ]
        width = max(self.fontMetrics().horizontalAdvance(title or "") for title in titles) + 20
        if width > self.verticalHeader().width():
            self.verticalHeader().setFixedWidth(width)
            self.updateGeometries()
        self.verticalHeader().viewport().update()
