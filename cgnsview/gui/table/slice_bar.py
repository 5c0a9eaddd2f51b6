"""The bar that selects which plane of an array of three or more dimensions is displayed."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from cgnsview.gui.common import widgets
from cgnsview.gui.editors.combo_boxes import ChoiceComboBox
from cgnsview.gui.editors.inputs import LineInput
from cgnsview.gui.table.array_sheets import ArraySheet
from cgnsview.gui.table.sheet import Sheet, parse_indices
from cgnsview.tree.errors import EditError
from cgnsview.tree.tabular.layout import TableLayout


class SliceBar(QWidget):
    chosen = Signal(object)  # ArraySheet
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._sheet: ArraySheet | None = None
        self.axis = ChoiceComboBox("Slice axis", self._choose_axis)
        self.index = LineInput("Slice index", self._enter)
        self.previous = widgets.tool_button("chevron-left", "Previous slice", lambda: self._step(-1))
        self.next = widgets.tool_button("chevron-right", "Next slice", lambda: self._step(1))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        for widget in (self.axis, self.previous, self.index, self.next):
            row.addWidget(widget)
        for button in (self.previous, self.next):
            button.setAutoRepeat(True)

    def show_sheet(self, sheet: Sheet | None) -> None:
        self._sheet = sheet if isinstance(sheet, ArraySheet) and sheet.layout.sliced else None
        self.setVisible(self._sheet is not None)
        if self._sheet is None:
            return
        axes, layout = self._sheet.axes, self._sheet.layout
        current = f"{', '.join(axes[axis].name for axis in layout.sliced)} ="
        self.axis.show_choice([f"{axis.name} =" for axis in axes] if len(axes) == 3 else [current], current)
        self.axis.setFixedWidth(self.fontMetrics().horizontalAdvance(current) + 36)
        self.index.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 4 * len(layout.sliced)) + 12)
        self.index.revert()
        self.index.show_text(", ".join(axes[axis].title(layout.fixed[axis]) for axis in layout.sliced))
        self.previous.setEnabled(layout.slice_number() > 0)
        self.next.setEnabled(layout.slice_number() + 1 < layout.slice_count())

    def _choose_axis(self, title: str) -> None:
        if self._sheet and len(self._sheet.axes) == 3:
            down, across = (axis for axis in range(3) if axis != self.axis.options.index(title))
            self.chosen.emit(
                self._sheet.with_layout(TableLayout(self._sheet.layout.shape, down, across, (0, 0, 0)))
            )

    def _step(self, step: int) -> None:
        if self._sheet:
            layout = self._sheet.layout
            self.chosen.emit(self._sheet.with_layout(layout.nth_slice(layout.slice_number() + step)))

    def _enter(self, text: str) -> None:
        if self._sheet is None:
            return
        axes, layout = self._sheet.axes, self._sheet.layout
        try:
            found = parse_indices(text, {axes[axis].name: axes[axis].numbers for axis in layout.sliced})
        except EditError as error:
            self.index.set_refused(True)
            self.refused.emit(error.cause)
            return
        at = dict(zip(layout.sliced, found, strict=True))
        self.chosen.emit(
            self._sheet.with_layout(replace(layout, fixed=tuple(at.get(n, 0) for n in range(len(axes)))))
        )
