"""Sizes the docks so that the 3D view has at least half of the window's width and height."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDockWidget, QStyle

from cgnsview.gui.shell.workbench import Workbench

# Fractions of the window's width and height.
_SHARES = {
    Qt.DockWidgetArea.LeftDockWidgetArea: 0.235,
    Qt.DockWidgetArea.RightDockWidgetArea: 0.225,
    Qt.DockWidgetArea.BottomDockWidgetArea: 0.27,
}
# The bottom panels lend height to the bars of the 3D view only while they keep this many lines of text.
_FEWEST_LINES = 6


class DockSizes(QObject):
    """Qt takes all the space from the central widget when a window shrinks, so this shrinks the docks too.

    Sizes that the user has dragged are kept for as long as the window does not get smaller.
    """

    def __init__(self, window: Workbench) -> None:
        super().__init__(window)
        self._window = window
        self._earlier_size = QSize()
        # Deferred, because the docks get their new geometry after the window does.
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._make_room)
        # The height that the bottom panels have lent to the bars, and how much the bars have grown since.
        self._lent = self._growth = 0
        self._bars_timer = QTimer(self, singleShot=True, interval=0)
        self._bars_timer.timeout.connect(self._make_room_for_bars)
        # A window can be built without the 3D view.
        self._viewer = window.viewer if hasattr(window, "viewer") else None
        if self._viewer:
            self._viewer.bars_grew.connect(self._on_bars_grew)
        window.installEventFilter(self)

    def reset(self) -> None:
        self._resize(Qt.Orientation.Horizontal)
        self._resize(Qt.Orientation.Vertical)

    def return_lent_height(self) -> None:
        """Call this before the layout is stored, because the bars are not stored with it."""
        self._lend(-self._lent)

    def adapt_from(self, size: QSize) -> None:
        """Adapt docks that were sized in a window of `size`, which is invalid if it is not known."""
        if not self._timer.isActive():
            self._earlier_size = size
            self._timer.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QResizeEvent) and event.oldSize().isValid():
            self.adapt_from(event.oldSize())
        return False

    def _make_room(self) -> None:
        window, earlier = self._window, self._earlier_size
        if not (window.has_file() and window.pages.isVisible()):
            return
        if layout := window.layout():
            layout.activate()
        narrower = not earlier.isValid() or window.width() < earlier.width()
        lower = not earlier.isValid() or window.height() < earlier.height()
        if narrower and window.pages.width() < window.width() / 2:
            self._resize(Qt.Orientation.Horizontal)
        # The bars above and below the 3D view take some of its height.
        if lower and window.pages.height() < window.height() * 0.56:
            self._resize(Qt.Orientation.Vertical)

    def _on_bars_grew(self, growth: int) -> None:
        self._growth += growth
        self._bars_timer.start()

    def _make_room_for_bars(self) -> None:
        """Bars that would leave the picture under half the window take their height from the panels below."""
        window, canvas = self._window, self._viewer.canvas if self._viewer else None
        growth, self._growth = self._growth, 0
        if not (canvas and canvas.isVisible() and (dock := self._bottom_dock())):
            return
        missing = (window.frameGeometry().height() + 1) // 2 - canvas.height()
        if growth > 0:
            spare = dock.height() - _FEWEST_LINES * window.fontMetrics().height()
            self._lend(max(min(growth, missing, spare), 0))
        else:
            self._lend(min(max(missing, -self._lent), 0))

    def _bottom_dock(self) -> QDockWidget | None:
        window = self._window
        for dock in window.docks.values():
            is_below = window.dockWidgetArea(dock) == Qt.DockWidgetArea.BottomDockWidgetArea
            if is_below and not (dock.isFloating() or dock.visibleRegion().isEmpty()):
                return dock
        return None

    def _lend(self, pixels: int) -> None:
        window, centre = self._window, self._window.centralWidget()
        if pixels and centre and window.pages.isVisible() and (dock := self._bottom_dock()):
            self._lent += pixels
            # For `resizeDocks`, the height of a dock includes its row of tabs.
            gap = window.style().pixelMetric(QStyle.PixelMetric.PM_DockWidgetSeparatorExtent, None, window)
            height = dock.geometry().bottom() - centre.geometry().bottom() - gap
            window.resizeDocks([dock], [height - pixels], Qt.Orientation.Vertical)

    def _resize(self, orientation: Qt.Orientation) -> None:
        window, vertical = self._window, orientation == Qt.Orientation.Vertical
        whole = window.height() if vertical else window.width()
        docks: list[QDockWidget] = []
        sizes: list[int] = []
        for dock in window.docks.values():
            area = window.dockWidgetArea(dock)
            if area in _SHARES and vertical == (area == Qt.DockWidgetArea.BottomDockWidgetArea):
                docks.append(dock)
                sizes.append(round(whole * _SHARES[area]))
        window.resizeDocks(docks, sizes, orientation)
        if vertical:
            self._lent = 0
            self._on_bars_grew(whole)
