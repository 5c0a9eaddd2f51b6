"""The header of the form: the node's kind, path, explanation, link notice and findings."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QToolButton, QWidget

from cgnsview.checks.wording import sentence
from cgnsview.gui.common.banner import Offers
from cgnsview.gui.common.widgets import tooltip, wrapped
from cgnsview.gui.editors.inline_message import InlineMessage
from cgnsview.gui.problems.card import FindingCards
from cgnsview.gui.properties.form import Form
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.storage import links
from cgnsview.tree.text import printable


class FormHeader(QWidget):
    height_changed = Signal(int)  # pixels

    def __init__(self, workbench: Workbench, on_raw: Callable[[], object]) -> None:
        super().__init__()
        self._workbench = workbench
        self.heading, self.path, self.explanation = wrapped("", "heading"), wrapped("", "muted"), wrapped()
        self.path.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.raw = QToolButton()
        self.raw.setText("Raw")
        self.raw.setToolTip("Edit the name, label, data type and shape as they are stored")
        self.raw.setCheckable(True)
        self.raw.toggled.connect(lambda _: on_raw())
        self.damage, self.link = InlineMessage(), InlineMessage()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 4)
        grid.setSpacing(4)
        grid.setColumnStretch(0, 1)
        grid.addWidget(self.heading, 0, 0)
        grid.addWidget(self.raw, 0, 1)
        self.findings = FindingCards()
        for row, widget in enumerate((self.path, self.explanation, self.damage, self.link), start=1):
            grid.addWidget(widget, row, 0, 1, 2)
        grid.addWidget(self.findings, 5, 0, 1, 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.height_changed.emit(event.size().height() - event.oldSize().height())

    def show_form(self, file: OpenFile, form: Form) -> None:
        single = len(form.paths) == 1
        self.heading.setText(printable(form.heading))
        self.heading.setToolTip(tooltip(form.label))
        self.path.setText(printable(form.paths[0]))
        self.path.setVisible(single)
        self.raw.setVisible(single)
        self.explanation.setText(printable(form.explanation))
        self.explanation.setVisible(bool(form.explanation))
        self.damage.show_message("\n".join(map(sentence, form.errors[:4])))
        self._show_link(file, form)

    def _show_link(self, file: OpenFile, form: Form) -> None:
        place = form.link
        if place is None or place.node.link is None or place.node.error:
            self.link.clear()
            return
        link = place.node.link
        target = "/" + link.path.strip("/") + form.paths[0][len(place.path) :]
        found = place.node.origin.found if place.node.origin else None
        button_actions: Offers = {
            "Open that file" if found else "Go to that node": (
                (lambda: self._workbench.open_path(found, target)) if found else lambda: file.select([target])
            ),
            "Inline the link": lambda: file.apply(
                f"Inline {place.node.name}", lambda root: links.inline(root, place.path)
            ),
        }
        where = f"is stored in {link.file}, at {target}" if link.file else f"is a link to {target}"
        self.link.show_message(
            f"This node {where}. Edit it there, or inline the link to get a copy here.",
            "note",
            button_actions,
        )
