"""The form with an input for each parameter of an operation."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from cgnsview.gui.common import widgets
from cgnsview.gui.operations.inputs import ParameterInput, input_for
from cgnsview.gui.operations.jobs import SelectedZones
from cgnsview.operations.core import Operation, Parameter, ParameterKind


class ParameterForm(QWidget):
    changed = Signal()

    def __init__(self, operation: Operation, selected: SelectedZones, folder: str) -> None:
        super().__init__()
        self._operation = operation
        self.inputs: dict[str, ParameterInput] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 4)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(1, 1)
        for parameter in operation.parameters:
            field = self.inputs[parameter.name] = input_for(parameter, operation.defaults, selected, folder)
            field.setAccessibleName(parameter.label)
            field.changed.connect(self.changed)
            row = grid.rowCount()
            grid.addWidget(widgets.label(parameter.label), row, 0)
            grid.addWidget(field, row, 1)
            if parameter.kind is ParameterKind.ZONES:
                grid.setRowMinimumHeight(row + 1, 4)
            else:
                hint = widgets.wrapped(parameter.help[:1].upper() + parameter.help[1:], "muted")
                hint.setContentsMargins(0, 0, 0, 6)
                grid.addWidget(hint, row + 1, 1)

    def missing(self) -> list[Parameter]:
        """The parameters that still need an entry."""
        return [
            parameter
            for parameter in self._operation.parameters
            if (field := self.inputs[parameter.name]).incomplete
            or (field.value() is None and parameter in self._operation.required)
        ]

    def arguments(self) -> dict[str, Any]:
        return {name: field.value() for name, field in self.inputs.items()}
