"""The Help menu's About box."""

from PySide6.QtWidgets import QMessageBox

from cgnsview import __version__
from cgnsview.gui.common import theme
from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench


def install(window: Workbench) -> None:
    window.add_action(
        "Help", ActionSpec("about", "&About cgnsview", lambda: _about(window), "information-outline")
    )


def _about(window: Workbench) -> None:
    box = QMessageBox(QMessageBox.Icon.NoIcon, "About cgnsview", "", parent=window)
    box.setIconPixmap(theme.logo().pixmap(64))
    box.setText(
        f"<h3>cgnsview {__version__}</h3><p>An editor and mesh debugger for CGNS files.</p>"
        "<p>Built on Qt (PySide6), VTK, PyVista, HDF5, NumPy and Numba, with Material Design Icons.</p>"
    )
    box.finished.connect(box.deleteLater)
    box.open()
