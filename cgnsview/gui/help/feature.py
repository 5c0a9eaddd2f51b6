"""Installs the manual in the Help menu in the main window."""

from PySide6.QtCore import Qt

from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.tree.errors import CgnsError


def install(window: Workbench) -> None:
    window.add_action(
        "Help", ActionSpec("manual", "&Manual", lambda: show_manual(window), "book-open-outline", "F1")
    )
    window.add_action(
        "Help",
        ActionSpec(
            "shortcuts",
            "&Keyboard Shortcuts",
            lambda: show_manual(window, "docs/shortcuts.md"),
            "keyboard-outline",
        ),
    )


def show_manual(window: Workbench, address: str = "") -> None:
    """Show the manual at an address such as "docs/files.md#links", or else where the reader left it."""
    # Imported here, so that the Markdown parser does not slow down the start of the program.
    from cgnsview.gui.help.pages import Manual, manual_folder
    from cgnsview.gui.help.window import ManualWindow

    manual_window = window.findChild(ManualWindow)
    if manual_window is None:
        try:
            manual_window = ManualWindow(Manual(manual_folder()), window)
        except CgnsError as error:
            window.show_error(error)
            return
        window.closing.connect(manual_window.close)
    manual_window.setWindowState(manual_window.windowState() & ~Qt.WindowState.WindowMinimized)
    manual_window.show()
    manual_window.raise_()
    manual_window.activateWindow()
    if address:
        manual_window.browser.go_to(address)
