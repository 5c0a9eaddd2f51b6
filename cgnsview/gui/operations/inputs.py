"""An input widget for each kind of parameter. Values are text; the operation validates them."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QGridLayout,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QWidget,
)

from cgnsview.gui.operations.jobs import SelectedZones
from cgnsview.operations.core import Parameter, ParameterKind
from cgnsview.tree.place import name_of
from cgnsview.tree.text import printable

_LARGEST_INTEGER = 1_000_000
# Windows forbids it in file names, and elsewhere it is rarer than a comma or a colon.
_FILE_SEPARATOR = "|"
_PATTERN_HINT = "Such as Blade*, Hub"


class ParameterInput(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)

    @property
    def incomplete(self) -> bool:
        """Whether the user has begun an entry that cannot be used yet."""
        return False

    def value(self) -> Any:
        """The argument, or None if nothing is entered."""
        raise NotImplementedError

    def _line(self, text: str = "", hint: str = "", row: int = 0, column: int = 0) -> QLineEdit:
        line = QLineEdit(text, placeholderText=hint)
        line.textChanged.connect(self.changed)
        self.grid.addWidget(line, row, column)
        return line

    def _combo(self, choices: Sequence[str], row: int = 0, column: int = 0) -> QComboBox:
        combo = QComboBox()
        combo.addItems(list(choices))
        combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        combo.setMinimumContentsLength(12)
        combo.currentIndexChanged.connect(self.changed)
        self.grid.addWidget(combo, row, column)
        return combo


class TextParameterInput(ParameterInput):
    """A number, a text, or patterns between commas."""

    def __init__(self, parameter: Parameter, first: Any) -> None:
        super().__init__()
        self._is_list = parameter.kind is ParameterKind.PATTERNS
        self.line = self._line(_as_text(first), _PATTERN_HINT if self._is_list else "")
        self.setFocusProxy(self.line)

    def value(self) -> Any:
        return _split(self.line.text(), ",") if self._is_list else self.line.text().strip() or None


class IntegerInput(ParameterInput):
    def __init__(self, parameter: Parameter, first: int) -> None:
        super().__init__()
        self.box = QSpinBox()
        lowest = -_LARGEST_INTEGER if parameter.minimum is None else parameter.minimum
        self.box.setRange(int(lowest), int(parameter.maximum or _LARGEST_INTEGER))
        self.box.setValue(first)
        self.box.valueChanged.connect(self.changed)
        self.grid.addWidget(self.box)
        self.setFocusProxy(self.box)

    def value(self) -> int:
        return self.box.value()


class VectorInput(ParameterInput):
    def __init__(self, first: Sequence[float] | None) -> None:
        super().__init__()
        texts = [_as_text(value) for value in first] if first else [""] * 3
        self.lines = [self._line(text, "xyz"[axis], 0, axis) for axis, text in enumerate(texts)]
        self.setFocusProxy(self.lines[0])

    def value(self) -> list[str] | None:
        texts = [line.text().strip() for line in self.lines]
        return [text or "0" for text in texts] if any(texts) else None


class ChoiceInput(ParameterInput):
    def __init__(self, choices: Sequence[str], first: str | None, optional: bool) -> None:
        super().__init__()
        self._choices = [None, *choices] if optional and not first else [*choices]
        self.combo = self._combo([choice or "Automatic" for choice in self._choices])
        self.combo.setCurrentText(first or "")
        self.setFocusProxy(self.combo)

    def value(self) -> str | None:
        return self._choices[self.combo.currentIndex()]


class SwitchInput(ParameterInput):
    def __init__(self, first: bool) -> None:
        super().__init__()
        self.box = QCheckBox()
        self.box.setChecked(first)
        self.box.toggled.connect(self.changed)
        self.grid.addWidget(self.box)
        self.setFocusProxy(self.box)

    def value(self) -> bool:
        return self.box.isChecked()


class ZonesInput(ParameterInput):
    """All zones, the selected zones, or those that match patterns."""

    def __init__(self, selected: SelectedZones) -> None:
        super().__init__()
        self._selected = selected.paths
        count = len(selected.paths)
        names = printable(name_of(selected.paths[0])) if count == 1 else f"{count:,} zones"
        self.combo = self._combo(["All zones", *[f"Selected: {names}"] * bool(count), "Zones that match"])
        self.line = self._line(hint=_PATTERN_HINT, row=1)
        self.line.hide()
        self.combo.setCurrentIndex(int(selected.direct))
        self.combo.currentIndexChanged.connect(lambda: self.line.setVisible(self._by_pattern))
        self.setFocusProxy(self.combo)

    @property
    def _by_pattern(self) -> bool:
        return self.combo.currentIndex() == self.combo.count() - 1

    @property
    def incomplete(self) -> bool:
        """An empty pattern must not be taken for all zones."""
        return self._by_pattern and self.value() is None

    def value(self) -> Sequence[str] | None:
        if self._by_pattern:
            return _split(self.line.text(), ",")
        return self._selected if self.combo.currentIndex() else None


class PairsInput(ParameterInput):
    """Rows of a pattern and a value. There is always an empty row at the end."""

    def __init__(self, choices: Sequence[str]) -> None:
        super().__init__()
        self._choices = choices
        self.rows: list[tuple[QLineEdit, QComboBox]] = []
        self._keep_a_row_empty()
        self.setFocusProxy(self.rows[0][0])

    def _keep_a_row_empty(self) -> None:
        if not self.rows or self.rows[-1][0].text():
            row = len(self.rows)
            line, combo = self._line(hint="Such as Wall*", row=row), self._combo(["", *self._choices], row, 1)
            combo.setEditable(not self._choices)
            combo.editTextChanged.connect(self.changed)
            line.textChanged.connect(self._keep_a_row_empty)
            if self.rows:
                self.setTabOrder(self.rows[-1][1], line)
                self.setTabOrder(line, combo)
            self.rows.append((line, combo))

    @property
    def incomplete(self) -> bool:
        return any(not value for _, value in self.value() or ())

    def value(self) -> list[tuple[str, str]] | None:
        pairs = [(line.text().strip(), combo.currentText()) for line, combo in self.rows]
        return [pair for pair in pairs if pair[0]] or None


class FileInput(ParameterInput):
    def __init__(self, several: bool, folder: str) -> None:
        super().__init__()
        self._several, self._folder = several, folder
        self.line = self._line()
        self.button = QPushButton("Browse…", autoDefault=False)
        self.button.clicked.connect(self._browse)
        self.grid.addWidget(self.button, 0, 1)
        self.setFocusProxy(self.line)

    def _browse(self) -> None:
        if self._several:
            names = QFileDialog.getOpenFileNames(self, "Choose Files", self._folder)[0]
        else:
            names = [QFileDialog.getOpenFileName(self, "Choose a File", self._folder)[0]]
        if any(names):
            self.line.setText(f" {_FILE_SEPARATOR} ".join(names))

    def value(self) -> Any:
        text = self.line.text()
        return _split(text, _FILE_SEPARATOR) if self._several else text or None


def input_for(
    parameter: Parameter, defaults: dict[str, Any], selected: SelectedZones, folder: str
) -> ParameterInput:
    kind = parameter.kind
    first = defaults.get(parameter.name) if parameter.suggested is None else parameter.suggested
    if kind is ParameterKind.ZONES:
        return ZonesInput(selected)
    if kind is ParameterKind.PAIRS:
        return PairsInput(parameter.choices)
    if kind in (ParameterKind.FILE, ParameterKind.FILES):
        return FileInput(kind is ParameterKind.FILES, folder)
    if kind is ParameterKind.SWITCH:
        return SwitchInput(bool(first))
    if kind is ParameterKind.VECTOR:
        return VectorInput(first)
    if parameter.allowed:
        return ChoiceInput(parameter.allowed, first, parameter.name in defaults)
    if kind is ParameterKind.INTEGER and first is not None:
        return IntegerInput(parameter, first)
    return TextParameterInput(parameter, first)


def _as_text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return ", ".join(value)
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _split(text: str, separator: str) -> list[str] | None:
    return [part.strip() for part in text.split(separator) if part.strip()] or None
