"""The Help menu's About box and list of shortcuts."""

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QMessageBox,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
)

from cgnsview import __version__
from cgnsview.gui import theme
from cgnsview.gui.actions import ActionSpec
from cgnsview.gui.workbench import Workbench


def install(window: Workbench) -> None:
    window.add_action(
        "Help",
        ActionSpec("shortcuts", "&Keyboard Shortcuts", lambda: _shortcuts(window), "keyboard-outline", "F1"),
    )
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


def _shortcuts(window: Workbench) -> None:
    table = QTreeWidget()
    table.setRootIsDecorated(False)
    table.setAlternatingRowColors(True)
    table.setHeaderLabels(["Command", "Keys"])
    for action in window.commands.findChildren(QAction):
        # The standard shortcuts go on to keys that few keyboards have, such as Open and F14.
        usual = action.shortcuts()[:1] + [each for each in action.shortcuts()[1:2] if "+" in each.toString()]
        if keys := [each.toString(QKeySequence.SequenceFormat.NativeText) for each in usual]:
            table.addTopLevelItem(QTreeWidgetItem([action.iconText(), ",  ".join(keys)]))
    table.resizeColumnToContents(0)
    dialog = QDialog(window)
    dialog.setWindowTitle("Keyboard Shortcuts")
    dialog.resize(460, 560)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    column = QVBoxLayout(dialog)
    column.addWidget(table)
    column.addWidget(buttons)
    dialog.finished.connect(dialog.deleteLater)
    dialog.show()
