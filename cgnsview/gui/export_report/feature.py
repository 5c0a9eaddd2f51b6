"""Installs File > Export Report."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog

from cgnsview.gui.export_report import jobs
from cgnsview.gui.problems.reader_choice import target_reader
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.open_file import OpenFile
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.tree.errors import CgnsError


def install(window: Workbench) -> None:
    spec = ActionSpec(
        "export_report",
        "Export Repor&t…",
        partial(_ask, window),
        "file-chart-outline",
        "",
        window.has_file,
        section="save",
    )
    window.add_action("File", spec).setStatusTip("Write one HTML page with the findings and their pictures")


def _ask(window: Workbench) -> None:
    if not (file := window.current):
        return
    window.commit_requested.emit()
    source = file.document.path or Path(file.title)
    suggested = source.with_name(f"{source.stem}-report.html")
    name, _ = QFileDialog.getSaveFileName(window, "Export Report", str(suggested), "HTML (*.html *.htm)")
    if not name:
        return
    output = Path(name).absolute()
    if output.suffix.lower() not in (".html", ".htm"):
        output = output.with_name(f"{output.name}.html")
        # The dialog asked about replacing `name` only.
        if output.exists():
            window.show_error(CgnsError("this file exists; choose it to replace it", file=str(output)))
            return
    file.when_idle(partial(_start, window, file, output))


def _start(window: Workbench, file: OpenFile, output: Path) -> None:
    work = partial(jobs.write, file.document, file.root, file.title, target_reader(window.settings), output)
    window.tasks.run("Writing the report", work, partial(_announce, window, output), owner=file)


def _announce(window: Workbench, output: Path, picture_failure: str) -> None:
    offers = {"Open": lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(output))}
    if picture_failure:
        window.warn(f"Wrote {output.name}, but pictures are missing: {picture_failure}", offers)
    else:
        window.warn(f"Wrote {output.name}", offers, "note")
