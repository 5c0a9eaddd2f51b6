"""The Interfaces panel: the interface table, the exploded-view slider and the receiver inspector."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt, SignalInstance
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QSizePolicy,
    QSlider,
    QSpinBox,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from cgnsview.gui.common.widgets import label, tool_button, tooltip
from cgnsview.gui.interfaces import jobs
from cgnsview.gui.interfaces.table import InterfaceModel, InterfaceTable
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.tree.node import Node
from cgnsview.tree.place import is_within, split
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.checks.interface_listing import InterfaceListing
    from cgnsview.gui.interfaces.receivers import Receiver
    from cgnsview.scene.compose.identify import Pick

# Base, zone, subregion: Cassiopee keeps its overset data there.
_SUBREGION_DEPTH = 3
# Base, zone, ZoneGridConnectivity, interface.
_INTERFACE_DEPTH = 4
_SLIDER_MAX = 100


@dataclass
class InterfacesFileState:
    explode_percent: int = 0
    coverage: bool = False
    filter: str = ""


class InterfacesPanel(Panel):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.state = InterfacesFileState()
        self._states: dict[OpenFile, InterfacesFileState] = {}
        self._panel_visible = False
        self._listed: Node | None = None
        self._listing: InterfaceListing | None = None
        self._offsets: dict[str, np.ndarray] | None = None
        self._receiver: Receiver | None = None
        self.model = InterfaceModel()
        self.table = InterfaceTable(self.model)
        self.filter = QLineEdit(placeholderText="Filter interfaces", clearButtonEnabled=True)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_SLIDER_MAX)
        self.slider.setAccessibleName("Explode zones")
        self.point = QSpinBox()
        self.point.setKeyboardTracking(False)
        self.point.setSpecialValueText("none")
        self.point.setAccessibleName("Receiver")
        self.point_text = label(wrap=True)
        self.empty = label(role="muted")
        self._zoom = tool_button("magnify-scan", "Zoom to the donor cell", self._zoom_to_donor)
        self._lay_out()
        self.filter.textChanged.connect(self._on_filter)
        self.model.modelReset.connect(self._show_selection)
        self.table.selectionModel().currentRowChanged.connect(self._on_row)
        self.table.doubleClicked.connect(lambda: workbench.viewer.zoom_to_selection())
        self.slider.valueChanged.connect(self._on_slider)
        self.point.valueChanged.connect(self._on_point)
        workbench.file_removed.connect(self._on_file_removed)
        self.on_file()

    def _lay_out(self) -> None:
        self._bar = QHBoxLayout()
        self._bar.setSpacing(6)
        self._bar.addWidget(self.filter, 3)
        self._bar.addSpacing(6)
        self._bar.addWidget(label("Explode"))
        self._bar.addWidget(self.slider, 2)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.empty)
        self._pages.addWidget(self.table)
        self.point_bar = QWidget()
        row = QHBoxLayout(self.point_bar)
        row.setContentsMargins(2, 0, 0, 0)
        self.point_text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        for widget in (label("Receiver"), self.point, self._zoom, self.point_text):
            row.addWidget(widget, int(widget is self.point_text))
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 2, 2, 0)
        column.setSpacing(3)
        column.addLayout(self._bar)
        column.addWidget(self._pages, 1)
        column.addWidget(self.point_bar)

    def add_button(self, action: QAction) -> None:
        action.setToolTip(
            "Show boundary faces without a BC or interface in red, and faces covered twice in purple"
        )
        button = QToolButton(autoRaise=True)
        button.setDefaultAction(action)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._bar.addWidget(button)

    def toggle_coverage(self) -> None:
        self.state.coverage = not self.state.coverage
        self.workbench.viewer.set_overlay("coverage", jobs.coverage_overlay if self.state.coverage else None)

    def subscriptions(self, file: OpenFile) -> list[tuple[SignalInstance, object]]:
        return [*super().subscriptions(file), (file.picked, self._on_pick)]

    def on_file(self) -> None:
        for job in ("rows", "spread", "receiver"):
            self.tasks.drop((self, job))
        self.state = (
            self._states.setdefault(self.file, InterfacesFileState()) if self.file else InterfacesFileState()
        )
        self._listed = self._listing = self._offsets = None
        with QSignalBlocker(self.slider):
            self.slider.setValue(self.state.explode_percent)
        self.slider.setEnabled(self.file is not None)
        self.model.set_rows([])
        self.filter.setText(self.state.filter)
        self._show_receiver(None)
        self._list()
        if self.file:
            self.on_selection()

    def on_root(self) -> None:
        self._list()
        self._offsets = None
        self._explode()
        if chosen := self._receiver:
            self._find_receiver((chosen.path, chosen.row) if chosen.row >= 0 else None)

    def on_selection(self) -> None:
        assert self.file
        paths = self.file.selection
        depth = len(split(paths[0])) if len(paths) == 1 else 0
        in_interface = depth >= _INTERFACE_DEPTH
        self.workbench.viewer.set_overlay(
            "interface", partial(jobs.interface_overlay, paths=paths) if depth >= _SUBREGION_DEPTH else None
        )
        self._show_selection()
        self._show_receiver(None)
        if in_interface:
            self._find_receiver(None)
        else:
            self.tasks.drop((self, "receiver"))

    def set_panel_visible(self, visible: bool) -> None:
        """Follows the dock's `visibilityChanged`, as `isVisible` is true even behind another tab."""
        self._panel_visible = visible
        self._list()

    def _list(self) -> None:
        """Measure the interfaces for the table, but only while the panel is visible."""
        root = self.file.root if self.file else None
        if root is not None and root is not self._listed and self._panel_visible:
            self._listed = root
            self.tasks.run(
                "Measuring interfaces",
                partial(jobs.listing, root, self._listing),
                self._on_listing,
                key=(self, "rows"),
                on_cancel=self._on_cancelled,
            )
            self._show_page("Measuring…")
        elif root is None:
            self._show_page("No file is open")

    def _on_listing(self, listing: InterfaceListing) -> None:
        self._listing = listing
        position = self.table.verticalScrollBar().value()
        self.model.set_rows(listing.rows)
        self.table.verticalScrollBar().setValue(position)
        self._show_page("This file has no interfaces")
        self._show_selection()

    def _on_cancelled(self) -> None:
        self._listed = None
        self.model.set_rows([])
        self._show_page("Measuring was cancelled. It starts again when this panel is next shown.")

    def _show_page(self, why_empty: str) -> None:
        self.empty.setText(why_empty)
        self._pages.setCurrentIndex(int(bool(self.model.all_rows)))

    def _show_selection(self) -> None:
        paths = self.file.selection if self.file else ()
        wanted = "/" + "/".join(split(paths[0])[:_INTERFACE_DEPTH]) if len(paths) == 1 else ""
        row = next((number for number, each in enumerate(self.model.rows) if each.path == wanted), -1)
        self.table.setCurrentIndex(self.model.index(row, 0))
        self.table.scrollTo(self.table.currentIndex())

    def _on_row(self, index: QModelIndex) -> None:
        if self.file and index.isValid():
            path = self.model.rows[index.row()].path
            if not any(is_within(selected, path) for selected in self.file.selection):
                self.file.select([path])

    def _on_filter(self, text: str) -> None:
        self.state.filter = text
        self.model.set_filter(text)

    def _on_slider(self, value: int) -> None:
        self.state.explode_percent = value
        self._explode()

    def _explode(self) -> None:
        if self.file and self._offsets is None and self.state.explode_percent:
            self.tasks.run(
                "", partial(jobs.zone_offsets, self.file.root), self._on_offsets, key=(self, "spread")
            )
        elif self.file:
            fraction, offsets = (
                self.state.explode_percent / _SLIDER_MAX,
                self._offsets if self.state.explode_percent else None,
            )
            self.workbench.viewer.set_zone_offsets(
                {path: fraction * offset for path, offset in (offsets or {}).items()}
            )

    def _on_offsets(self, offsets: dict[str, np.ndarray]) -> None:
        self._offsets = offsets
        self._explode()

    def _on_pick(self) -> None:
        if self.file and self.file.pick:
            self._find_receiver(self.file.pick)

    def _on_point(self, number: int) -> None:
        if self._receiver:
            self._find_receiver((self._receiver.path, number - 1) if number else None)

    def _find_receiver(self, wanted: Pick | tuple[str, int] | None) -> None:
        assert self.file
        find = partial(jobs.receiver, self.file.root, self.file.selection, wanted)
        self.tasks.run(
            "", find, self._show_receiver, lambda _: self._show_receiver(None), key=(self, "receiver")
        )

    def _show_receiver(self, receiver: Receiver | None) -> None:
        self._receiver = receiver
        self.point_bar.setVisible(receiver is not None)
        drawables = receiver.drawables if receiver else ()
        if self.file:
            self.workbench.viewer.set_overlay("receiver", (lambda _: drawables) if drawables else None)
            self.workbench.viewer.hide_highlight(bool(drawables))
        if receiver:
            with QSignalBlocker(self.point):
                self.point.setMaximum(receiver.count)
                self.point.setValue(receiver.row + 1)
            self.point_text.setText(printable(receiver.text) or "Click a point in 3D, or choose its number")
            self.point_text.setToolTip(tooltip(receiver.text))
            self._zoom.setEnabled(receiver.extent is not None)
            if receiver.text and not self._panel_visible:
                self.workbench.notify(receiver.text)

    def _zoom_to_donor(self) -> None:
        receiver, viewer = self._receiver, self.workbench.viewer
        if receiver and receiver.extent is not None:
            middle = receiver.extent.mean(axis=0)
            # Include a few cells around the donor cell.
            viewer.zoom_to(
                middle + 4 * (receiver.extent - middle) + viewer.view.offsets.get(receiver.zone, 0)
            )

    def _on_file_removed(self, file: OpenFile) -> None:
        self._states.pop(file, None)
