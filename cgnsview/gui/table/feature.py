"""Installs the Data panel and its commands in the main window."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QToolButton

from cgnsview.gui.shell.actions import ActionSpec
from cgnsview.gui.shell.workbench import Workbench
from cgnsview.gui.table.panel import DataPanel
from cgnsview.gui.table.value_transfer import ValueTransfer


def install(window: Workbench) -> None:
    panel = DataPanel(window)
    window.add_panel(panel, "data", "Data", "bottom").visibilityChanged.connect(panel.set_panel_visible)
    for spec in _specs(panel):
        action = window.add_action("Edit/Data", spec)
        panel.view.addAction(action)
        if spec.scope is None:
            button = QToolButton()
            button.setDefaultAction(action)
            button.setAutoRaise(True)
            panel.bar.addWidget(button)


def _specs(panel: DataPanel) -> list[ActionSpec]:
    def has_values() -> bool:
        return panel.model.sheet is not None

    def mode(name: str, title: str, icon: str, enabled: Callable[[], bool]) -> ActionSpec:
        toggle, checked = partial(panel.toggle, name), lambda: panel.modes[name] and enabled()
        return ActionSpec(
            f"data_{name}", title, toggle, icon, enabled=enabled, checked=checked, section="data"
        )

    command = partial(ActionSpec, enabled=has_values, section="data")
    return [
        command("data_copy", "Copy Values", panel.copy, "content-copy", "Ctrl+C", scope=panel.view),
        command("data_paste", "Paste Values", panel.paste, "content-paste", "Ctrl+V", scope=panel.view),
        command("data_go_to", "Go to Entry", panel.go_to.setFocus, "target", "Ctrl+G", scope=panel),
        mode("converted", "Apply DataConversion", "function-variant", panel.can_convert),
        mode("plot", "Plot", "chart-line", panel.can_plot),
        mode("logarithmic", "Log Scale", "math-log", lambda: panel.modes["plot"] and panel.can_plot()),
        command(
            "data_import",
            "Import Values…",
            partial(panel.import_or_export, ValueTransfer.ask_import),
            "import",
        ),
        command(
            "data_export",
            "Export Values…",
            partial(panel.import_or_export, ValueTransfer.ask_export),
            "export",
        ),
    ]
