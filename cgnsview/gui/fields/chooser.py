"""The toolbar's drop-down list of solution fields."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QListView, QWidgetAction

from cgnsview.gui.common import theme, widgets
from cgnsview.gui.fields.display import FieldDisplay
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.mesh.solutions.fields import Field

_WIDTH, _WIDEST_LIST = 190, 420


class FieldChooser(QComboBox):
    def __init__(self, display: FieldDisplay) -> None:
        super().__init__()
        self._display = display
        self._listed: list[Field] | None = None
        # The field of each row; None for the first row and for headings.
        self._rows: list[Field | None] = []
        self._items = QStandardItemModel(self)
        self.setModel(self._items)
        self.setView(QListView())
        # A list that scrolls, rather than a menu as tall as the screen.
        self.setStyleSheet("QComboBox { combobox-popup: 0; }")
        self.setMaxVisibleItems(24)
        self.setFixedWidth(_WIDTH)
        self.setAccessibleName("Field to colour by")
        self.activated.connect(lambda row: display.choose(self._rows[row]))
        display.changed.connect(self._refresh)
        self._refresh()

    def as_action(self) -> QAction:
        action = QWidgetAction(self._display)
        action.setDefaultWidget(self)
        return action

    def open_popup(self) -> None:
        self.setFocus()
        self.showPopup()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, _WIDEST_LIST))
        super().showPopup()

    def _refresh(self) -> None:
        state = self._display.state
        chosen, fields = state.field, state.fields
        listed_field = _best_match(chosen, fields) if chosen else None
        if chosen and listed_field is None:
            listed_field, fields = chosen, [*fields, chosen]
        if fields != self._listed:
            self._fill(fields)
        self.setCurrentIndex(self._rows.index(listed_field))
        self.setEnabled(bool(fields))
        self.setToolTip(
            widgets.tooltip(
                f"{listed_field.name} ({listed_field.group})"
                if listed_field
                else "Colour the mesh by a field"
            )
        )

    def _fill(self, fields: list[Field]) -> None:
        groups: dict[str, list[Field]] = {}
        for field in fields:
            groups.setdefault(field.group, []).append(field)
        self._listed, self._rows = fields, [None]
        items = [QStandardItem("No field" if fields else "No fields")]
        for title, members in groups.items():
            items += [self._heading(title), *map(_item, members)]
            self._rows += [None, *members]
        for item in items:
            width = self.fontMetrics().horizontalAdvance(item.text())
            item.setSizeHint(QSize(width * 11 // 10 + 32, self.fontMetrics().height() + 8))
        self._items.clear()
        self._items.appendColumn(items)

    def _heading(self, title: str) -> QStandardItem:
        item, font = QStandardItem(printable(title)), self.font()
        font.setBold(True)
        item.setFont(font)
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        return item


def _item(field: Field) -> QStandardItem:
    return QStandardItem(
        theme.icon("arrow-top-right" if field.vector else "gradient-horizontal"), printable(field.name)
    )


def _best_match(chosen: Field, fields: list[Field]) -> Field | None:
    """The listed field that best matches `chosen`, which may come from a zone that stores it differently."""
    matching = [field for field in fields if (field.name, field.kind) == (chosen.name, chosen.kind)]

    def similarity(field: Field) -> tuple[bool, ...]:
        return field.holder == chosen.holder, field.location == chosen.location, field.timed == chosen.timed

    return max(matching, key=similarity, default=None)
