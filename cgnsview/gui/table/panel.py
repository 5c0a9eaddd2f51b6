"""The Data panel: the values of the selected node, as a table or a plot."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QItemSelectionModel, Qt, SignalInstance
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QStackedWidget, QVBoxLayout, QWidget

from cgnsview.checks.wording import sentence
from cgnsview.gui.common import widgets
from cgnsview.gui.editors.inline_message import InlineMessage
from cgnsview.gui.editors.inputs import LineInput
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.table.array_info import ArrayInfo
from cgnsview.gui.table.model import PAGE, SheetModel
from cgnsview.gui.table.plot import Plot
from cgnsview.gui.table.plot_rendering import MAX_CURVES, can_plot, plotted_sources
from cgnsview.gui.table.sheet import Sheet, SheetArray, SheetCell
from cgnsview.gui.table.slice_bar import SliceBar
from cgnsview.gui.table.value_transfer import ValueTransfer
from cgnsview.gui.table.view import SheetView
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.follow import follow
from cgnsview.tree.node import Node
from cgnsview.tree.tabular.reading import Grid
from cgnsview.tree.text import printable

_CONVERTED = (
    "These values are converted for display. Turn off Apply DataConversion to edit the stored values."
)


class DataPanel(Panel):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.modes = {"converted": False, "plot": False, "logarithmic": False}
        self._panel_visible = False
        # The tree and path of the displayed sheet, and the entry to select in the next sheet.
        self._origin: tuple[Node, str] | None = None
        self._entry: tuple[str, int] | None = None
        self._transfer: ValueTransfer | None = None
        self.model = SheetModel(self.tasks, self)
        self.view = SheetView(self.model)
        self.plot = Plot(self.tasks)
        self.array_info = ArrayInfo(self.tasks)
        self.slices = SliceBar()
        self.message = InlineMessage(beside=True)
        self.title = widgets.label("", "heading")
        self.go_to = LineInput("Go to")
        self.empty = widgets.label("", "muted", wrap=True)
        self.pages = [
            widgets.tool_button("page-first", "Previous million rows", lambda: self._change_page(-PAGE)),
            widgets.tool_button("page-last", "Next million rows", lambda: self._change_page(PAGE)),
        ]
        self._lay_out()
        self._connect()
        self._show_sheet(None, "Select a node to see its values.")

    def _lay_out(self) -> None:
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.go_to.setFixedWidth(self.fontMetrics().horizontalAdvance("Go to element") + 20)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.bar = QHBoxLayout()
        self.bar.setSpacing(2)
        self.bar.addWidget(self.title, 1)
        for widget in (self.slices, *self.pages, self.go_to):
            self.bar.addWidget(widget)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.view)
        self._stack.addWidget(self.plot)
        self.array_info.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        middle = QHBoxLayout()
        middle.addWidget(self._stack, 1)
        middle.addWidget(self.array_info)
        self._body = QWidget()
        body = QVBoxLayout(self._body)
        body.setContentsMargins(4, 2, 4, 2)
        body.setSpacing(2)
        body.addLayout(self.bar)
        body.addWidget(self.message)
        body.addLayout(middle, 1)
        outer = QVBoxLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.addWidget(self._body)
        outer.addWidget(self.empty)

    def _connect(self) -> None:
        self.go_to.returnPressed.connect(self._go_to_typed)
        self.slices.chosen.connect(self._show_slice)
        self.view.entered.connect(self._enter)
        self.view.selectionModel().currentColumnChanged.connect(self._show_array_info)
        self.array_info.data_type_chosen.connect(self._convert_data_type)
        self.array_info.entry_chosen.connect(self.show_entry)
        for signal in (self.slices.refused, self.view.refused, self.model.unreadable):
            signal.connect(self.message.show_message)
        self.workbench.commit_requested.connect(self._commit)

    @property
    def source(self) -> SheetArray | None:
        """The array of the current cell."""
        column = self.model.origin[1] + max(self.view.currentIndex().column(), 0)
        return self.model.sheet.source(column) if self.model.sheet else None

    def can_convert(self) -> bool:
        return self.model.sheet is not None and any(source.conversion for source in self.model.sheet.sources)

    def can_plot(self) -> bool:
        sheet = self.model.sheet
        return sheet is not None and not sheet.run_on and can_plot(sheet.sources[0])

    def subscriptions(self, file: OpenFile) -> list[tuple[SignalInstance, object]]:
        return [*super().subscriptions(file), (file.entry_requested, self.show_entry)]

    def set_panel_visible(self, visible: bool) -> None:
        """Values are read only while the panel is visible."""
        self._panel_visible = visible
        if visible:
            self._load()

    def on_file(self) -> None:
        self._entry = None
        self._show_sheet(None, "")
        self._load()

    def on_root(self) -> None:
        self._load()

    def on_selection(self) -> None:
        self._commit()
        self._entry = None
        self._load()

    def show_entry(self, path: str, position: int) -> None:
        self._entry = path, position
        self._load()

    def toggle(self, mode: str) -> None:
        self.view.commit()
        self.modes[mode] = not self.modes[mode]
        self.message.clear()
        self._display(self.model.sheet, self.model.origin, keep=True)

    def copy(self) -> None:
        if self._transfer and self.model.sheet and (selected := self.view.selected()):
            self._transfer.copy(self.model.sheet, *selected, self.model.converted)

    def paste(self) -> None:
        if self._transfer and self.model.sheet and (selected := self.view.selected()) and self._editable():
            self._transfer.paste(self.model.sheet, *selected, QGuiApplication.clipboard().text())

    def import_or_export(self, ask: Callable[[ValueTransfer, Sheet, SheetArray], None]) -> None:
        """Import or export, by the method of `ValueTransfer` that asks for the file."""
        if self._transfer and self.model.sheet and self.source:
            ask(self._transfer, self.model.sheet, self.source)

    def _commit(self) -> None:
        self.view.commit()
        if self.view.refusal and self.message.text and self.source:
            self.workbench.warn(f"{self.source.place.path} was not changed. {self.view.refusal}")
        self.view.refusal = ""

    def _editable(self) -> bool:
        if self.model.converted:
            self.message.show_message(_CONVERTED, "warning")
        return not self.model.converted

    def _enter(self, row: int, column: int, grid: Grid) -> None:
        if self._transfer and self.model.sheet and self._editable():
            self._transfer.enter(self.model.sheet, row, column, grid)

    def _convert_data_type(self, data_type: str) -> None:
        if self._transfer and self.source:
            self._transfer.convert_data_type(self.source, data_type)
            self._show_array_info()

    def _load(self) -> None:
        file = self.file
        paths = file.selection[-1:] if file and self._panel_visible else ()
        if file is None or not (paths or (self._entry and self._panel_visible)):
            self.tasks.drop(self)
            self._show_sheet(None, "Select a node to see its values.")
            return
        root, path = file.root, paths[0] if paths else "/"
        same = self._origin is not None and follow(self._origin[0], root, self._origin[1]) == path
        work = partial(_read, root, path, self.model.sheet if same else None, self._entry)
        self.tasks.run(
            "Reading values", work, partial(self._on_read, root, path, same), self._on_error, self, owner=self
        )

    def _on_read(self, root: Node, path: str, same: bool, found: Sheet | SheetCell | None) -> None:
        sheet = found.sheet if isinstance(found, SheetCell) else found
        if same and sheet and self.model.sheet:
            self._display(
                sheet, self.model.origin if self.model.origin < (sheet.rows, 0) else (0, 0), keep=True
            )
        else:
            self._show_sheet(sheet, "This node holds no values.")
        self._origin, self._entry = (root, path), None
        if isinstance(found, SheetCell):
            self._show_cell(found)

    def _on_error(self, error: CgnsError) -> None:
        self._show_sheet(None, sentence(error.cause))

    def _show_sheet(self, sheet: Sheet | None, empty_text: str) -> None:
        """Display the sheet of another node, or `empty_text` if there is no sheet."""
        self.view.commit()
        if self._transfer:
            self._transfer.sheet_visible = False
        self._transfer = (
            ValueTransfer(self.workbench, self.file, self.message) if self.file and sheet else None
        )
        self._origin = None
        self.message.clear()
        self.go_to.revert()
        self.empty.setText(printable(empty_text))
        self._display(sheet, (0, 0), keep=False)

    def _show_slice(self, sheet: Sheet) -> None:
        self.view.commit()
        self.message.clear()
        self._display(sheet, (0, 0), keep=True)

    def _change_page(self, step: int) -> None:
        self.view.commit()
        self._display(self.model.sheet, (self.model.origin[0] + step, self.model.origin[1]), keep=False)

    def _display(self, sheet: Sheet | None, origin: tuple[int, int], keep: bool) -> None:
        self.model.show(sheet, origin, keep)
        self.model.converted = self.modes["converted"] and self.can_convert()
        self._body.setVisible(sheet is not None)
        self.empty.setVisible(sheet is None)
        self.slices.show_sheet(sheet)
        self._show_array_info()
        self._show_plot()
        if sheet:
            self.go_to.setPlaceholderText(f"Go to {sheet.hint}")
            for button, enabled in zip(
                self.pages, (origin[0] > 0, origin[0] + PAGE < sheet.rows), strict=True
            ):
                button.setVisible(sheet.rows > PAGE)
                button.setEnabled(enabled)
        self.workbench.commands.refresh()

    def _show_array_info(self) -> None:
        source = self.source
        self.array_info.show_source(source, self.model.converted)
        place = source.place if source else None
        if (
            place
            and self.model.sheet
            and len(self.model.sheet.sources) > 1
            and self.modes["plot"]
            and self.can_plot()
        ):
            place = place.parent
        self.title.setText(printable(place.node.name) if place else "")
        self.title.setToolTip(widgets.tooltip(place.path) if place else "")

    def _show_plot(self) -> None:
        sheet, plotted = self.model.sheet, self.modes["plot"] and self.can_plot()
        self._stack.setCurrentWidget(self.plot if plotted else self.view)
        self.array_info.setVisible(not plotted)
        if sheet is None or not plotted:
            self.plot.clear()
            return
        sources = plotted_sources(sheet, self.view.selected())
        if len(sources) > MAX_CURVES:
            self.workbench.notify(f"The first {MAX_CURVES} arrays are plotted; select columns to see others")
        self.plot.show_curves(
            sources[:MAX_CURVES], sheet.first_index, self.model.converted, self.modes["logarithmic"]
        )

    def _go_to_typed(self) -> None:
        if self.model.sheet is None:
            return
        try:
            cell = self.model.sheet.find(self.go_to.text())
        except CgnsError as error:
            self.message.show_message(error.cause)
            return
        self.message.clear()
        self._show_cell(cell)
        self.view.setFocus()

    def _show_cell(self, cell: SheetCell) -> None:
        self.modes["plot"] = False
        self._display(cell.sheet, (cell.row // PAGE * PAGE, cell.column // PAGE * PAGE), keep=True)
        index = self.model.index(cell.row % PAGE, cell.column % PAGE)
        self.view.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.view.scrollTo(index, SheetView.ScrollHint.PositionAtCenter)


def _read(
    root: Node, path: str, old: Sheet | None, entry: tuple[str, int] | None
) -> Sheet | SheetCell | None:
    # Imported late, because it imports the mesh package, which the window does not need at start-up.
    from cgnsview.gui.table.sheet_factory import sheet_or_cell

    return sheet_or_cell(root, path, old, entry)
