"""Installs File > Export For."""

from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench


def install(window: Workbench) -> None:
    def open_dialog() -> None:
        from cgnsview.gui.readers.dialog import ExportDialog

        if file := window.current:
            window.commit_requested.emit()
            ExportDialog(window, file).show()

    spec = ActionSpec(
        "export_for", "Export &For…", open_dialog, "export", "", window.has_file, section="save"
    )
    window.add_action("File", spec).setStatusTip("Write a copy in the form that a solver or a viewer needs")
