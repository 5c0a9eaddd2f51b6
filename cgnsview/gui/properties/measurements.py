"""The measurements below the form or the overview: extents, face count, area and first cell height."""

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import QFormLayout, QFrame, QHBoxLayout, QPushButton, QScrollArea

from cgnsview.gui.common.widgets import label, tool_button, wrapped
from cgnsview.gui.shell.panel import Panel
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.workers.scheduler import Priority

_MAIN_ROWS = ("Faces", "Edges", "Area", "Length", "First cell height", "Size")


class Measurements(Panel):
    """They need the mesh, so they are read apart from the form, which must appear at once."""

    changed = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.rows: dict[str, str] = {}
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 4, 0, 6)
        self._form.setHorizontalSpacing(14)
        self._form.setVerticalSpacing(3)
        self._form.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.measure_button = QPushButton("Measure the Mesh")
        self.measure_button.setToolTip(
            "Find the extents and the first cell height. This reads all coordinates."
        )
        self.measure_button.clicked.connect(lambda: self._measure(forced=True))
        self._form.addRow(self.measure_button)
        self.hide()

    def on_file(self) -> None:
        self._show({})
        self._measure()

    def on_root(self) -> None:
        # The old rows stay until the new ones arrive, so that an edit does not make the form jump.
        self._measure()

    def on_selection(self) -> None:
        self._show({})
        self._measure()

    def _measure(self, forced: bool = False) -> None:
        self.tasks.drop(self)
        if not self.file:
            return
        root, paths = self.file.root, self.file.selection

        def measure() -> dict[str, str] | None:
            from cgnsview.gui.properties.jobs import measurements

            return measurements(root, paths, forced)

        self.tasks.run(
            "Measuring" if forced else "",
            measure,
            self._show,
            lambda error: self._show({"Not measured": error.cause}),
            key=self,
            on_cancel=lambda: self._show(None),
            priority=Priority.PICTURE if paths else Priority.LATER,
        )

    def _show(self, rows: dict[str, str] | None) -> None:
        self.rows = rows or {}
        while self._form.rowCount() > 1:
            self._form.removeRow(1)
        for title, text in self.rows.items():
            self._form.addRow(label(title, "muted"), wrapped(text))
        self.measure_button.setVisible(rows is None)
        self.setVisible(rows != {})
        self.changed.emit()


class MeasurementSummary(QFrame):
    """Repeats the main measurements at the foot of the panel when a long form pushes them out of view.

    Above the form they would move its fields under the pointer, because they arrive later.
    """

    def __init__(self, measurements: Measurements, scroller: QScrollArea) -> None:
        super().__init__()
        self._measurements, self._scroller = measurements, scroller
        self.text = wrapped()
        self.button = tool_button("chevron-double-down", "Show all measurements", self._scroll)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        row = QHBoxLayout(self)
        row.setContentsMargins(7, 2, 0, 2)
        row.setSpacing(0)
        row.addWidget(self.text, 1)
        row.addWidget(self.button)
        self.hide()
        measurements.changed.connect(self._refresh)
        measurements.installEventFilter(self)
        scroller.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Move, QEvent.Type.Resize):
            self._refresh()
        return False

    def _refresh(self) -> None:
        shown, panel = self._measurements, self.parentWidget()
        # Lines break only between the measurements.
        parts = [
            f"{title} {shown.rows[title]}".replace(" ", "\N{NO-BREAK SPACE}")
            for title in _MAIN_ROWS
            if title in shown.rows
        ]
        self.text.setText(",  ".join(parts))
        is_cut_off = panel is not None and shown.geometry().bottom() > panel.height()
        self.setVisible(bool(parts and is_cut_off and shown.file and shown.file.selection))

    def _scroll(self) -> None:
        self._scroller.ensureWidgetVisible(self._measurements, 0, 0)
