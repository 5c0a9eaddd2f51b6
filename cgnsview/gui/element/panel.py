"""The Element panel: inspects one element, and navigates to others by click, number or neighbour."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, QTimer, SignalInstance
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDockWidget, QSplitter, QStyle, QVBoxLayout

from cgnsview.gui.common import widgets
from cgnsview.gui.element.canvases import ElementCanvases
from cgnsview.gui.element.node_table import ElementNodeTable
from cgnsview.gui.element.toolbar import ElementToolBar
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.workers.scheduler import Priority
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.follow import follow
from cgnsview.tree.node import Node
from cgnsview.tree.place import split
from cgnsview.tree.text import printable

if TYPE_CHECKING:
    from cgnsview.gui.element.jobs import DisplayedElement, Finder
    from cgnsview.mesh.core.region import Region
    from cgnsview.mesh.quality.inspection import Inspection, InspectionTarget

_HINT = "Click a cell in the 3D view, type its number above, or step to the next bad cell."
# The fraction of the window's height that the panel takes while it shows an element below the mesh.
_TALL = 0.58
# From this width on, the table is beside the 3D views instead of below them.
_WIDE = 900


class ElementPanel(Panel):
    """While the panel is hidden, it only records the requested element and does no work."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.element: Inspection | None = None
        self._finders: dict[OpenFile, Finder] = {}
        # The root that the displayed element belongs to.
        self._root: Node | None = None
        # What was last displayed. A view that the user has turned is kept while this stays the same.
        self._subject: object = None
        self._panel_visible = False
        self._usual_height = 0
        # Whether the panel is enlarged, and whether it has replaced the central widget.
        self._dock_state = False, False
        self.bar, self.canvases, self.nodes = ElementToolBar(), ElementCanvases(workbench), ElementNodeTable()
        self.message = widgets.label(_HINT, "muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._splitter = QSplitter()
        self._splitter.addWidget(self.canvases)
        self._splitter.addWidget(self.nodes)
        self._splitter.hide()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self.bar, self.message, self._splitter):
            column.addWidget(widget, int(widget is not self.bar))
        self._connect()

    def _connect(self) -> None:
        bar = self.bar
        bar.number.returnPressed.connect(self._go_to_number)
        bar.previous.clicked.connect(partial(self.step_to_bad_cell, -1))
        bar.next.clicked.connect(partial(self.step_to_bad_cell, 1))
        bar.neighbour_chosen.connect(self._go_to)
        bar.bad_cells.chosen.connect(self._go_to)
        bar.types.activated.connect(self._refresh)
        bar.atlas.clicked.connect(self._refresh)
        bar.mesh.clicked.connect(self._update_dock_size)
        bar.close_button.clicked.connect(lambda: self.workbench.docks["element"].hide())
        bar.options_changed.connect(self._redraw)
        self.nodes.chosen_changed.connect(partial(self._redraw, refit=False))
        self.workbench.viewer_requested.connect(self._show_mesh)
        self.workbench.file_removed.connect(lambda file: self._finders.pop(file, None))

    def open_atlas(self) -> None:
        self.bar.atlas.setChecked(True)
        self._raise()

    def ask_for_number(self) -> None:
        self.bar.atlas.setChecked(False)
        self._raise()
        self.bar.number.setFocus()
        self.bar.number.selectAll()

    def step_to_bad_cell(self, step: int) -> None:
        start = self.element.target if self.element else None

        def find(root: Node) -> InspectionTarget:
            from cgnsview.mesh.quality.inspection import next_bad_cell

            if target := next_bad_cell(root, start, step):
                return target
            raise CgnsError("No cell of this file is inverted, twisted, tangled or out of order.")

        self._request(find, in_front=True)

    def set_panel_visible(self, visible: bool) -> None:
        if visible != self._panel_visible:
            self._panel_visible = visible
            self._refresh()

    def subscriptions(self, file: OpenFile) -> list[tuple[SignalInstance, object]]:
        signals = [(file.picked, self._on_picked), (file.regions_requested, self._on_regions)]
        signals.append((file.cell_reached, self._follow))
        return [*super().subscriptions(file), *signals, (file.element_requested, self._on_requested)]

    def on_file(self) -> None:
        self.element = self._root = None
        self._usual_height = self._usual_height if self.file else 0
        self.bar.atlas.setChecked(False)
        self.bar.mesh.setChecked(False)
        self.bar.number.clear()
        self.bar.bad_cells.show_list(None)
        self._present(None, _HINT)
        self._refresh()

    def on_root(self) -> None:
        target = self.element.target if self.element else None
        if self.file and self._root and target:
            zone = follow(self._root, self.file.root, target.zone)
            self._finders[self.file] = lambda _: replace(target, zone=zone) if zone else None
        self._refresh()

    def on_report(self) -> None:
        file, target = self.file, self.element.target if self.element else None
        self.tasks.drop((self, "fixes"))
        if file and target and (report := file.report) and report.root is self._root:
            show = partial(self.nodes.show_fixes, file)
            self.tasks.run(
                "", lambda: _jobs().fixable_findings(report, target), show, key=(self, "fixes"), owner=self
            )
        else:
            self.nodes.show_fixes(None, ())

    def on_selection(self) -> None:
        for path in self.file.selection[:1] if self.file else ():
            if (index := self.bar.zones.findData("/" + "/".join(split(path)[:2]))) >= 0:
                self.bar.zones.setCurrentIndex(index)

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= _WIDE
        self._splitter.setOrientation(Qt.Orientation.Horizontal if wide else Qt.Orientation.Vertical)
        if wide:
            available, table = self.width(), 420
        else:
            available, table = self._splitter.height(), max(130, self.height() * 35 // 100)
        self._splitter.setSizes([max(available - table, 1), table])
        super().resizeEvent(event)

    def _show_mesh(self) -> None:
        self.bar.mesh.setChecked(self._panel_visible)
        self._update_dock_size()

    def _on_picked(self) -> None:
        if self.file and (pick := self.file.pick) and pick.cell is not None:
            self._follow(pick.zone, pick.cell)

    def _follow(self, zone: str, cell: int) -> None:
        # Keep the mesh visible, because the user is looking at the cell there.
        self.bar.mesh.setChecked(self._panel_visible)
        self._request(partial(_cell, zone, cell))

    def _on_requested(self, zone: str, cell: int) -> None:
        self._request(partial(_cell, zone, cell), in_front=True)

    def _on_regions(self, regions: Sequence[Region], _zoom: bool) -> None:
        if regions and (regions[0].numbers is not None or regions[0].location.name == "CELL"):
            self._request(lambda root: _jobs().first_of(root, regions[0]))

    def _go_to(self, target: InspectionTarget) -> None:
        self._request(lambda _: target)

    def _go_to_number(self) -> None:
        zone, text = self.bar.zones.currentData(), self.bar.number.text()

        def find(root: Node) -> InspectionTarget:
            from cgnsview.mesh.quality.inspection import target_named

            return target_named(root, zone, text)

        if self.file and zone and text.strip():
            self.bar.number.setModified(False)
            self._request(find)
            self.file.place_requested.emit(f"{zone} element {text}")

    def _request(self, find: Finder, in_front: bool = False) -> None:
        if self.file:
            self._finders[self.file], self.element = find, None
            self.bar.atlas.setChecked(False)
            if in_front:
                self._raise()
            else:
                self._refresh()

    def _raise(self) -> None:
        self.workbench.show_panel("element")
        self._panel_visible = True
        self._refresh()

    def _refresh(self) -> None:
        file, atlas = self.file, self.bar.atlas.isChecked() or not self.file
        self.bar.set_mode(atlas, file is not None)
        self.tasks.drop(self)
        # Qt only moves a background tab off the screen, and native child windows do not move with it.
        self.canvases.setVisible(self._panel_visible)
        if not self._panel_visible or atlas:
            self._highlight_in_mesh(None)
        if not self._panel_visible:
            self._update_dock_size()
        elif atlas:
            self._show_atlas()
        elif file:
            self._show_cell(file)

    def _show_atlas(self) -> None:
        from cgnsview.elements.shapes import SHAPES
        from cgnsview.elements.types import TYPES

        types = self.bar.types
        if not types.count():
            ordered = sorted(
                TYPES, key=lambda each: (list(SHAPES).index(each.shape), each.order, each.node_count)
            )
            types.addItems([each.name for each in ordered])
            types.setCurrentText("HEXA_27")
        if self.element and self.element.target and self.element.type:
            types.setCurrentText(self.element.type.name)
        name = types.currentText()
        self._run("", lambda options: _jobs().show_type(name, options), self._present)

    def _show_cell(self, file: OpenFile) -> None:
        root, find = file.root, self._finders.get(file)
        self.tasks.run("", lambda: _zone_paths(root), self._list_zones, key=(self, "zones"))
        if find is None:
            self._present(None, _HINT)
        else:
            self._root = root
            self._run(
                "Finding the element", lambda options: _jobs().show_found(root, find, options), self._present
            )

    def _run(
        self, title: str, job: Callable[[Any], Any], then: Callable[[Any], object], chosen: int = -1
    ) -> None:
        """Run `job` in a worker, passing it the current `ElementViewOptions`."""
        bar = self.bar
        values = (bar.labels, bar.faces.isChecked(), bar.stretched.isChecked(), chosen)
        self.tasks.run(
            title,
            lambda: job(_jobs().ElementViewOptions(*values)),
            then,
            self._on_error,
            key=self,
            owner=self,
        )

    def _redraw(self, refit: bool = True) -> None:
        def swap(shown: DisplayedElement) -> None:
            self.canvases.show_scenes(shown.scenes, refit)

        if element := self.element:
            self._run("", lambda options: _jobs().show(element, options), swap, self.nodes.chosen)

    def _list_zones(self, paths: list[str]) -> None:
        target = self.element.target if self.element else None
        self.bar.set_zones(paths, target.zone if target else self.bar.zones.currentData())
        if not target:
            self.on_selection()

    def _on_error(self, error: CgnsError) -> None:
        if self.file:
            self._finders.pop(self.file, None)
        self._present(None, str(error))

    def _present(self, shown: DisplayedElement | None, otherwise: str = _HINT) -> None:
        element = self.element = shown.element if shown else None
        self.message.setText(printable(otherwise))
        self.message.setVisible(element is None)
        self._splitter.setVisible(element is not None)
        self.bar.set_neighbours(element.neighbours if element else ())
        subject = element and (element.target, element.type)
        if subject != self._subject:
            self._subject = subject
            self.nodes.show_fixes(None, ())
            self.canvases.reset_rotation()
        self.canvases.show_scenes(shown.scenes if shown else None)
        self._list_bad_cells()
        self.on_report()
        self._highlight_in_mesh(element)
        self._update_dock_size()
        if element is None:
            return
        self.nodes.show_element(element)
        if (target := element.target) and self.file:
            self._finders[self.file] = lambda _: target
            self._show_address(element.address)
            self.bar.zones.setCurrentIndex(max(self.bar.zones.findData(target.zone), 0))

    def _list_bad_cells(self) -> None:
        self.tasks.drop((self, "bad cells"))
        if self.file and self._panel_visible:
            root, target = self.file.root, self.element.target if self.element else None
            show = self.bar.bad_cells.show_list
            self.tasks.run(
                "",
                lambda: _jobs().list_bad_cells(root, target),
                show,
                key=(self, "bad cells"),
                priority=Priority.RECHECK,
            )

    def _show_address(self, address: str) -> None:
        """What the user is typing stays, and the next number that is typed replaces this one."""
        number = self.bar.number
        if not (number.hasFocus() and number.isModified()):
            number.setText(address)
            if number.hasFocus():
                number.selectAll()

    def _highlight_in_mesh(self, element: Inspection | None) -> None:
        if self.workbench.viewer and self.file:
            build = (lambda root: _jobs().marker(root, element)) if element and element.target else None
            self.workbench.viewer.set_overlay("element", build)

    def _update_dock_size(self) -> None:
        """Enlarge the dock while it shows an element, and restore its height afterwards."""
        window = self.workbench
        dock = window.docks["element"]
        wanted = self._panel_visible and self._splitter.isVisibleTo(self)
        below = window.dockWidgetArea(dock) == Qt.DockWidgetArea.BottomDockWidgetArea
        fills_window = wanted and (not self.file or (below and not self.bar.mesh.isChecked()))
        # Keep a height that the user has set, from one element to the next.
        if (wanted, fills_window) == self._dock_state:
            return
        self._dock_state = wanted, fills_window
        window.set_centre_hidden(fills_window)
        if wanted:
            if self.file:
                self._usual_height = self._usual_height or _area_height(window, dock)
            height = (
                window.height() if fills_window else max(self._usual_height, round(_TALL * window.height()))
            )
        else:
            height, self._usual_height = self._usual_height, 0
        if height and below:
            docks = [dock, *window.tabifiedDockWidgets(dock)]
            # Deferred, because a dock that is being shown or hidden is not in the layout yet.
            QTimer.singleShot(
                0, self, lambda: window.resizeDocks(docks, [height] * len(docks), Qt.Orientation.Vertical)
            )


def _area_height(window: Workbench, dock: QDockWidget) -> int:
    """The height of a dock at the bottom with the tabs above it, which is what `resizeDocks` takes."""
    separator = window.style().pixelMetric(QStyle.PixelMetric.PM_DockWidgetSeparatorExtent, None, window)
    centre = window.centralWidget()
    assert centre
    return max(dock.geometry().bottom() - centre.geometry().bottom() - separator, dock.height())


def _jobs() -> Any:
    """Import the jobs module. The import is slow, so call this only from workers."""
    from cgnsview.gui.element import jobs

    return jobs


def _cell(zone: str, cell: int, _root: Node) -> InspectionTarget:
    return _jobs().InspectionTarget(zone, int(cell))


def _zone_paths(root: Node) -> list[str]:
    from cgnsview.mesh.zones.loading import zones

    return [place.path for place in zones(root)]
