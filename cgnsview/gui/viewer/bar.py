"""A row of controls above or below the picture."""

from PySide6.QtWidgets import QFrame, QHBoxLayout, QLayout, QWidget


class Bar(QFrame):
    """Hidden at first."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(8, 3, 4, 3)
        # A narrow pane squeezes the controls; it must not push the docks aside.
        self.row.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setMinimumWidth(200)
        self.hide()
