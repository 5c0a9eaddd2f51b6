"""The warning bar above the 3D view, which says what could not be drawn and why."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QLabel, QPushButton, QSizePolicy

from cgnsview.gui.common import theme, widgets
from cgnsview.gui.viewer.control_bar import ControlBar
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.gui.viewer.pane import Viewer

_MAX_LISTED = 20
_LONGEST = 600


class DrawingWarningBar(ControlBar):
    def __init__(self, viewer: Viewer) -> None:
        super().__init__(viewer)
        self._viewer = viewer
        self._problems: list[str] = []
        self._dismissed: list[str] = []
        self.setProperty("role", "warning_base")
        self._icon = QLabel()
        self.text = widgets.label(wrap=True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.choose_button, self.again_button = QPushButton("Draw Selected Zones"), QPushButton("Draw Again")
        self.choose_button.clicked.connect(self._draw_selected)
        self.again_button.clicked.connect(lambda: viewer.change_view())
        close = widgets.tool_button("close", "Dismiss", self._dismiss)
        for widget in (self._icon, self.text, self.choose_button, self.again_button, close):
            self.row.addWidget(widget, int(widget is self.text))
        theme.events.changed.connect(self.refresh)

    def refresh(self) -> None:
        state = self._viewer.state
        found = [
            state.interrupted,
            *(problem for layer in state.layers.values() for problem in layer.problems),
        ]
        self._problems = problems = list(dict.fromkeys(filter(None, found)))
        if problems:
            first = problems[0] if len(problems[0]) <= _LONGEST else problems[0][:_LONGEST] + "…"
            more = f" (and {len(problems) - 1:,} more)" if len(problems) > 1 else ""
            self.text.setText(printable(first[0].upper() + first[1:] + more))
            self.text.setToolTip(widgets.tooltip("\n".join(problems[:_MAX_LISTED])))
            self._icon.setPixmap(theme.badge_pixmap("warning", 16, self.devicePixelRatioF()))
        self.choose_button.setVisible(bool(state.drawing and state.drawing.outlined))
        self.again_button.setVisible(bool(state.interrupted))
        self.setVisible(bool(problems) and problems != self._dismissed and not self._viewer.opengl_error)

    def _dismiss(self) -> None:
        self._dismissed = self._problems
        self.hide()

    def _draw_selected(self) -> None:
        file = self._viewer.file
        if file and file.selection:
            self._viewer.change_view(chosen=frozenset(file.selection))
        else:
            self._viewer.workbench.notify("Select the zones to draw in the tree first")
