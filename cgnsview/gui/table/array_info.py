"""The side bar of the Data panel: the array's data type, shape, unit, minimum, maximum and NaN count."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QPushButton, QToolButton, QWidget

from cgnsview.gui.common import widgets
from cgnsview.gui.common.widgets import wrapped
from cgnsview.gui.editors.combo_boxes import ChoiceComboBox
from cgnsview.gui.table.array_sheets import data_of
from cgnsview.gui.table.sheet import SheetArray
from cgnsview.gui.workers.tasks import Tasks
from cgnsview.tree.arrays import DTYPES
from cgnsview.tree.tabular.array_ops import Entry, Statistics, statistics
from cgnsview.tree.tabular.numbers import format_number
from cgnsview.tree.text import shape_text

# A larger array is scanned only on request: selecting a node should not read gigabytes over a network.
_MAX_AUTO_SCAN_BYTES = 256 << 20


class ArrayInfo(QWidget):
    data_type_chosen = Signal(str)
    entry_chosen = Signal(str, object)  # path, flat position

    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks = tasks
        self._source: SheetArray | None = None
        self._converted = False
        self._positions: dict[str, int | None] = {}
        self.data_type = ChoiceComboBox("Data type", self.data_type_chosen.emit)
        self.data_type.setToolTip("Convert to another data type; values that do not fit are refused")
        self.shape = wrapped("", "muted")
        self.scan = QPushButton("Find min and max")
        self.scan.clicked.connect(lambda: self._measure("Finding min and max"))
        self.values = {title: QToolButton() for title in ("Min", "Max", "NaN")}
        self._titles = [widgets.label(title, "muted") for title in self.values]
        self._lay_out()

    def _lay_out(self) -> None:
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 19) + 8)
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 0, 0, 0)
        grid.setSpacing(1)
        grid.setColumnStretch(1, 1)
        grid.addWidget(widgets.label("Type ", "muted"), 0, 0)
        grid.addWidget(self.data_type, 0, 1)
        grid.addWidget(self.shape, 1, 0, 1, 2)
        for row, (title, button) in enumerate(self.values.items(), start=2):
            button.setAutoRaise(True)
            button.setAccessibleName(title)
            button.setFixedHeight(self.fontMetrics().height() + 4)
            button.clicked.connect(partial(self._go_to, title))
            grid.addWidget(self._titles[row - 2], row, 0)
            grid.addWidget(button, row, 1, Qt.AlignmentFlag.AlignLeft)
        grid.addWidget(self.scan, 5, 0, 1, 2)
        grid.setRowStretch(6, 1)

    def show_source(self, source: SheetArray | None, converted: bool) -> None:
        old, self._source = self._source, source
        if source is None:
            self._tasks.drop(self)
            return
        data, unit = data_of(source), source.converted_unit if converted else source.unit
        numeric = data.data_type != "C1"
        self.data_type.show_choice([name for name in DTYPES if (name != "C1") == numeric], data.data_type)
        noun = " value" if numeric else " character"
        if data.size > 1:
            noun += "s"
        count = noun if len(data.shape) == 1 else ""
        self.shape.setText(shape_text(data.shape) + count + (f" in {unit}" if unit else ""))
        if old and (data_of(old), old.conversion, self._converted) == (data, source.conversion, converted):
            return
        self._converted = converted
        self._tasks.drop(self)
        self._show_values({})
        self.scan.setVisible(numeric and data.nbytes > _MAX_AUTO_SCAN_BYTES)
        if numeric and data.nbytes <= _MAX_AUTO_SCAN_BYTES:
            self._measure("")

    def _measure(self, title: str) -> None:
        if self._source:
            # Read errors are reported by the table.
            work = partial(statistics, data_of(self._source))
            self._tasks.run(title, work, self._on_measured, lambda _: self._show_values({}), key=self)

    def _on_measured(self, found: Statistics) -> None:
        assert self._source
        extremes = [self._display_entry(entry) for entry in (found.minimum, found.maximum) if entry]
        extremes.sort(key=lambda entry: entry.value.item())
        values: dict[str, tuple[str, str, int | None]] = {
            title: (_short(entry.value), format_number(entry.value), entry.position)
            for title, entry in zip(("Min", "Max"), extremes, strict=False)
        }
        if data_of(self._source).dtype.kind in "fc":
            values["NaN"] = (f"{found.nan_count:,}", "The first NaN", found.first_nan)
        self.scan.hide()
        self._show_values(values)

    def _display_entry(self, entry: Entry) -> Entry:
        assert self._source
        return Entry(self._source.display_values(np.array([entry.value]), self._converted)[0], entry.position)

    def _show_values(self, values: dict[str, tuple[str, str, int | None]]) -> None:
        for label, (title, button) in zip(self._titles, self.values.items(), strict=True):
            text, tip, self._positions[title] = values.get(title, ("", "", None))
            button.setText(text)
            button.setToolTip("" if self._positions[title] is None else f"{tip}: click to go there")
            button.setVisible(title in values)
            label.setVisible(title in values)

    def _go_to(self, title: str, _checked: bool = False) -> None:
        if self._source and self._positions.get(title) is not None:
            self.entry_chosen.emit(self._source.place.path, self._positions[title])


def _short(value: np.generic) -> str:
    return str(value) if len(str(value)) <= 12 else f"{value.item():.6g}"
