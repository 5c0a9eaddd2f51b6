"""The list from which the user chooses a reader."""

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QComboBox

from cgnsview.gui.problems import jobs
from cgnsview.gui.workers.scheduler import Priority
from cgnsview.gui.workers.tasks import Tasks
from cgnsview.readers.registry import reader_names

TARGET_READER = "problems/reader"


def target_reader(settings: QSettings) -> str:
    """The reader for which files are checked, or an empty string."""
    name = str(settings.value(TARGET_READER, ""))
    return name if name in reader_names() else ""


class ReaderChoice(QComboBox):
    """It shows the short names until `load_titles`, because importing the profiles would slow the start."""

    def __init__(self, tasks: Tasks, none: str, chosen: str, pattern: str = "{}") -> None:
        super().__init__()
        self._tasks, self._pattern, self._has_titles = tasks, pattern, False
        self.setAccessibleName("Reader")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaxVisibleItems(20)
        self.addItem(none, "")
        for name in reader_names():
            self.addItem(pattern.format(name), name)
        self.setCurrentIndex(max(self.findData(chosen), 0))

    @property
    def name(self) -> str:
        return str(self.currentData())

    def load_titles(self) -> None:
        if not self._has_titles:
            self._tasks.run(
                "", jobs.reader_titles, self._set_titles, key=(self, "titles"), priority=Priority.LATER
            )

    def _set_titles(self, titles: dict[str, str]) -> None:
        self._has_titles = True
        for name, title in titles.items():
            self.setItemText(self.findData(name), self._pattern.format(title))
