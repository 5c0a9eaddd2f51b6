"""The progress bar in the status bar, with the title of the running task and a Cancel button."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from cgnsview.gui.common import widgets
from cgnsview.gui.workers.tasks import Tasks
from cgnsview.tree.text import printable


class TaskProgressBar(QWidget):
    def __init__(self, tasks: Tasks) -> None:
        super().__init__()
        self._tasks = tasks
        self._title = widgets.label(role="muted")
        self._bar = QProgressBar()
        self._bar.setTextVisible(False)
        self._bar.setFixedSize(140, 8)
        self._bar.setStyleSheet(
            "QProgressBar { border: none; border-radius: 4px; background: palette(mid); }"
            "QProgressBar::chunk { border-radius: 4px; background: palette(link); }"
        )
        self.cancel_button = widgets.tool_button("close-circle-outline", "Cancel", self.cancel)
        self.cancel_button.setText("Cancel")
        self.cancel_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self._title, self._bar, self.cancel_button):
            row.addWidget(widget)
        # Progress is polled, so that the bar does not flash for a short task.
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._refresh)
        tasks.changed.connect(self._on_tasks_changed)
        self.hide()

    def cancel(self) -> None:
        for task in self._tasks.visible_tasks():
            task.cancel()

    def _on_tasks_changed(self) -> None:
        if not self._tasks.visible_tasks():
            self._timer.stop()
            self.hide()
        elif not self._timer.isActive():
            self._timer.start()

    def _refresh(self) -> None:
        tasks_running = self._tasks.visible_tasks()
        self.setVisible(bool(tasks_running))
        if not tasks_running:
            return
        task = tasks_running[-1]
        title = "Cancelling" if task.progress.cancelled else printable(task.title)
        title = self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, 320)
        self._title.setText(
            f"{title}… (and {len(tasks_running) - 1} more)" if len(tasks_running) > 1 else f"{title}…"
        )
        fraction = task.progress.fraction
        self._bar.setMaximum(1000 if fraction else 0)
        self._bar.setValue(round(1000 * (fraction or 0)))
