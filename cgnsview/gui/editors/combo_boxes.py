"""Combo boxes that stay fast with thousands of options, and that ignore the mouse wheel."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSize, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QCompleter, QListView, QSizePolicy

from cgnsview.gui.editors.inputs import LineInput
from cgnsview.tree.text import printable


class _BaseComboBox(QComboBox):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        # Measuring each of thousands of names would take long, and the longest would widen the form.
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(1)
        self.setIconSize(QSize(0, 0))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMaxVisibleItems(20)
        self.options: list[str] = []
        self._model = QStringListModel(self)
        self.setModel(self._model)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Typing in a closed combo box would make an edit for each name that it passes, so open the list
        # first.
        if not self.isEditable() and event.text().isalnum():
            self.showPopup()
            self.view().keyboardSearch(event.text())
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _set_options(self, options: Sequence[str]) -> None:
        if list(options) != self.options:
            self.options = list(options)
            self._model.setStringList([printable(option) for option in options])

    def showPopup(self) -> None:
        # Set up the popup on first use, because creating it takes longer than the rest of a form row.
        if not self.styleSheet():
            self.setStyleSheet("QComboBox { combobox-popup: 0; }")
        _use_uniform_sizes(self.view())
        longest = printable(max(self.options, key=len, default="")[:80])
        self.view().setMinimumWidth(self.fontMetrics().horizontalAdvance(longest) + 40)
        super().showPopup()


class ChoiceComboBox(_BaseComboBox):
    """A drop-down list. A stored value that is not among the options is shown as it is."""

    chosen = Signal(str)

    def __init__(self, name: str, on_choice: Callable[[str], object]) -> None:
        super().__init__(name)
        self.activated.connect(self._on_activated)
        self.chosen.connect(on_choice)

    def show_choice(self, options: Sequence[str], current: str | None, placeholder: str = "") -> None:
        """If `current` is None, no option is selected and `placeholder` is shown."""
        self._set_options(options)
        known = current in self.options
        if known:
            self.setPlaceholderText(" ")
        elif current is None:
            self.setPlaceholderText(placeholder)
        else:
            self.setPlaceholderText(printable(current) or " ")
        self.setCurrentIndex(self.options.index(current) if known and current is not None else -1)

    def _on_activated(self, index: int) -> None:
        self.chosen.emit(self.options[index])


class NameComboBox(_BaseComboBox):
    """An editable combo box: a name is typed in `entry`, or chosen from a list that typing filters."""

    def __init__(self, name: str, on_enter: Callable[[str], object]) -> None:
        super().__init__(name)
        self.entry = LineInput(name, on_enter)
        self.setLineEdit(self.entry)
        # Qt would replace the text with an option that differs only in case, even if the user only tabs
        # through.
        self.entry.editingFinished.disconnect()
        self.entry.editingFinished.connect(self.entry.commit)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        completer = QCompleter(self._model, self)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setCompleter(completer)
        self.entry.textEdited.connect(self._prepare_completer)
        self.activated.connect(self._on_activated)

    def show_name(self, options: Sequence[str], current: str | None, placeholder: str = "") -> None:
        text_input = self.entry.text() if self.entry.pending or self.entry.refused else None
        self._set_options(options)
        if text_input is None:
            self.setCurrentIndex(self.options.index(current) if current and current in self.options else -1)
        elif text_input != self.entry.text():
            self.entry.setText(text_input)
        self.entry.setPlaceholderText(placeholder)
        self.entry.show_text(current or "")

    def _prepare_completer(self) -> None:
        if completer := self.completer():
            _use_uniform_sizes(completer.popup())

    def _on_activated(self, index: int) -> None:
        self.entry.pending = False
        self.entry.set_refused(False)
        self.entry.entered.emit(self.options[index])


def _use_uniform_sizes(view: QAbstractItemView | None) -> None:
    if isinstance(view, QListView):
        view.setUniformItemSizes(True)
