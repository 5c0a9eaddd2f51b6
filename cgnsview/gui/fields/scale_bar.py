"""The controls of the colour scale, below the 3D view."""

import math
from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSizePolicy, QSlider

from cgnsview.gui.common import widgets
from cgnsview.gui.fields.display import FieldDisplay
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.viewer.control_bar import ControlBar
from cgnsview.scene.style.colouring import COLOUR_MAPS
from cgnsview.tree.text import printable

_STEPS_TO_DOUBLE = 4


class ScaleBar(ControlBar):
    def __init__(self, display: FieldDisplay) -> None:
        super().__init__(display.viewer)
        self._display = display
        self.colour_map = QComboBox()
        self.colour_map.addItems(COLOUR_MAPS)
        self.colour_map.setAccessibleName("Colour map")
        self.colour_map.setToolTip("Colour map")
        self.colour_map.textActivated.connect(lambda name: display.change_scale(colour_map=name))
        self.low, self.high = (
            self._limit("Lowest value on the scale"),
            self._limit("Highest value on the scale"),
        )
        self.automatic = _box(
            "Auto",
            "Fit the range to the values. Turn this off to keep the same range at every time step.",
            self._toggle_range,
        )
        self.log = _box("Log", "Logarithmic scale", self._toggle_log)
        self.converted = _box(
            "Convert",
            "Apply DataConversion to the displayed values. The file is not changed.",
            self._toggle_conversion,
        )
        self.arrows = _box("Arrows", "Show the vector's direction", self._toggle_arrows)
        self.arrow_size = QSlider(Qt.Orientation.Horizontal)
        self.arrow_size.setAccessibleName("Length of the arrows")
        self.arrow_size.setToolTip("Length of the arrows")
        self.arrow_size.setRange(-2 * _STEPS_TO_DOUBLE, 3 * _STEPS_TO_DOUBLE)
        self.arrow_size.setPageStep(_STEPS_TO_DOUBLE)
        self.arrow_size.setFixedWidth(70)
        self.arrow_size.valueChanged.connect(
            lambda step: display.set_arrow_size(2 ** (step / _STEPS_TO_DOUBLE))
        )
        self.units = widgets.label(role="muted")
        self.units.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        close = widgets.tool_button("close", "Show no field", lambda: display.choose(None))
        boxes = (self.automatic, self.log, self.converted, self.arrows)
        for widget in (self.colour_map, self.low, self.high, *boxes, self.arrow_size, self.units, close):
            self.row.addWidget(widget, int(widget is self.units))
        display.changed.connect(self._refresh)
        display.viewer.drawn.connect(self._refresh)

    def toggles(self) -> list[ActionSpec]:
        """The check boxes as menu entries."""
        return [
            ActionSpec(name, title, box.click, enabled=box.isVisible, checked=box.isChecked, section="scale")
            for name, title, box in (
                ("automatic_range", "&Automatic Range", self.automatic),
                ("log_scale", "&Logarithmic Scale", self.log),
                ("data_conversion", "Apply &DataConversion", self.converted),
                ("arrows", "A&rrows", self.arrows),
            )
        ]

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._show_units()

    def _limit(self, name: str) -> QLineEdit:
        edit = QLineEdit()
        edit.setAccessibleName(name)
        edit.setToolTip(name)
        edit.setFixedWidth(self.fontMetrics().horizontalAdvance("-1.2345e+05") + 10)
        edit.editingFinished.connect(lambda: self._set_limit(edit))
        return edit

    def _drawn_limits(self) -> tuple[float, float] | None:
        drawing = self._display.viewer.drawing
        is_current = drawing and drawing.view.colouring is self._display.state.colouring
        return (
            drawing.layer.colour_bars[0][0].limits
            if drawing and is_current and drawing.layer.colour_bars
            else None
        )

    def _set_limit(self, edit: QLineEdit) -> None:
        if not edit.isModified():
            return
        edit.setModified(False)
        scale, text = self._display.state.scale, edit.text().strip()
        try:
            value = float(text.replace(",", ".").replace("−", "-"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value) or (scale.log and value <= 0):
            wanted = "a number above 0, which a logarithmic scale needs" if scale.log else "a number"
            self._display.workbench.notify(f"'{text}' is not {wanted}")
            self._refresh()
            return
        low, high = scale.limits or self._drawn_limits() or (value, value)
        limits = (value, max(value, high)) if edit is self.low else (min(value, low), value)
        self._display.change_scale(limits=limits)

    def _toggle_range(self, automatic: bool) -> None:
        self._display.change_scale(limits=None if automatic else self._drawn_limits())

    def _toggle_log(self, log: bool) -> None:
        self._display.change_scale(log=log)

    def _toggle_conversion(self, converted: bool) -> None:
        self._display.set_converted(converted)

    def _toggle_arrows(self, arrows: bool) -> None:
        self._display.set_arrows(arrows)

    def _refresh(self) -> None:
        state = self._display.state
        shown, scale = state.shown, state.scale
        self.setVisible(shown is not None)
        if shown is None:
            return
        self.colour_map.setCurrentText(scale.colour_map)
        for edit, limit in zip(
            (self.low, self.high), self._drawn_limits() or scale.limits or (), strict=False
        ):
            if not edit.isModified():
                edit.setText(f"{limit:.6g}")
                edit.setCursorPosition(0)
        self.automatic.setChecked(scale.limits is None)
        self.log.setChecked(scale.log)
        self.converted.setChecked(state.converted)
        self.converted.setVisible(shown.convertible)
        self.arrows.setChecked(state.arrows)
        self.arrows.setVisible(shown.field.vector)
        self.arrow_size.setVisible(shown.field.vector and state.arrows)
        with QSignalBlocker(self.arrow_size):
            self.arrow_size.setValue(round(_STEPS_TO_DOUBLE * math.log2(state.arrow_size)))
        self.row.activate()
        self._show_units()

    def _show_units(self) -> None:
        shown = self._display.state.shown
        text = printable(shown.provenance) if shown else ""
        self.units.setText(
            self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.units.width())
        )
        self.units.setToolTip(widgets.tooltip(text))


def _box(title: str, tip: str, on_click: Callable[[bool], None]) -> QCheckBox:
    box = QCheckBox(title)
    box.setToolTip(tip)
    box.clicked.connect(on_click)
    return box
