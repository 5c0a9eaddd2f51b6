"""One row of the form: a title, an editor and an inline error message."""

from collections.abc import Hashable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from cgnsview.checks.wording import sentence
from cgnsview.gui.common import widgets
from cgnsview.gui.common.banner import Offers
from cgnsview.gui.editors.editor import title_width, without_node
from cgnsview.gui.editors.inline_message import InlineMessage
from cgnsview.gui.properties.form import FormField


def row_key(field: FormField) -> Hashable:
    """A row can be reused for any field that has the same key."""
    return (
        field.key,
        field.title,
        field.editor.__name__,
        field.editor.layout_key(field.state),
        bool(field.link),
    )


class FormRow(QWidget):
    def __init__(self, field: FormField) -> None:
        super().__init__()
        self.field = field
        self.editor = field.editor(field.title, field.state)
        self.message = InlineMessage()
        self.editor.message_requested.connect(self._show_message)
        self.title = widgets.label(field.title)
        self.title.setToolTip(widgets.tooltip(field.title))
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.remove = widgets.tool_button("close", f"Remove {field.title}", self._remove)
        self.remove.setIconSize(self.remove.iconSize() * 0.75)
        self._status = widgets.label("", "muted")
        self._lay_out()
        if field.link:
            self.editor.set_read_only()

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        width = title_width(self)
        grid.setColumnMinimumWidth(0, width)
        grid.setColumnStretch(1, 1)
        top = Qt.AlignmentFlag.AlignTop
        if self.editor.wide or self.fontMetrics().horizontalAdvance(self.title.text()) > width:
            widgets.set_role(self.title, "heading" if self.editor.wide else "")
            grid.setContentsMargins(0, 3, 0, 6)
            grid.addWidget(self.title, 0, 0, 1, 2)
            grid.addWidget(self.editor, 1, 0, 1, 3)
        else:
            self.title.setFixedHeight(self.fontMetrics().height() + 8)
            self._status.setFixedHeight(self.fontMetrics().height() + 8)
            grid.addWidget(self.title, 0, 0, top)
            grid.addWidget(self.editor, 0, 1, top)
        grid.addWidget(self._status, 0, 2, top)
        grid.addWidget(self.remove, 0, 2, top)
        grid.addWidget(self.message, 2, 0, 1, 3)

    def show_field(self, field: FormField) -> None:
        self.field = field
        self.editor.show_state(field.state)
        self.remove.setVisible(field.removable)
        place = field.places[0]
        own_link = field.link is not None and field.link.path == place.path and field.key != "/"
        implied = field.absent and place.node.data is not None and place.node.label != "IndexRange_t"
        inherited = place.node.label in ("DataClass_t", "DimensionalUnits_t")
        implied = implied and not inherited
        self._status.setText("linked" if own_link else "default")
        tip = (
            f"The value is stored in {place.node.link}"
            if own_link
            else "The file has no such node. Setting a value adds the node."
        )
        self._status.setToolTip(widgets.tooltip(tip))
        self._status.setVisible(own_link or implied)

    def commit(self) -> None:
        for text_input in self.editor.text_inputs():
            text_input.commit()

    def refusal(self) -> str:
        """Why the text that is still in an input was refused, or an empty string."""
        return (
            self.message.text if any(text_input.refused for text_input in self.editor.text_inputs()) else ""
        )

    def revert_input(self) -> None:
        for text_input in self.editor.text_inputs():
            text_input.revert()
        self.message.clear()

    def _show_message(self, text: str, severity: str, button_actions: Offers | None) -> None:
        self.message.show_message(sentence(text), severity, button_actions)

    def _remove(self) -> None:
        self.editor.changed.emit(without_node, None)
