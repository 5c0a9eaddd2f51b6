"""Helpers that drive the window as a user would."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox, QPushButton

from cgnsview.gui.tree.view import TreeView
from cgnsview.sids import build


def two_blocks():
    """Two cubes with a 1-to-1 interface. Each has two BCs, of which Wall belongs to a family."""

    def block(name, other, x, own, donor):
        points = np.stack(np.meshgrid(*[np.linspace(0, 1, 3)] * 3, indexing="ij"), axis=-1) + np.array(
            [x, 0, 0]
        )
        wall = build.bc(
            "Wall", "FamilySpecified", build.point_range([1, 1, 1], [3, 1, 3]), build.family_name("Walls")
        )
        top = build.bc("Top", "BCFarfield", build.point_range([1, 3, 1], [3, 3, 3]))
        interface = build.one_to_one(
            f"To{other}", other, ([own, 1, 1], [own, 3, 3]), ([donor, 1, 1], [donor, 3, 3])
        )
        return build.structured_zone(name, points, build.zone_bc(wall, top), build.connectivity(interface))

    zones = block("Left", "Right", 0, 3, 1), block("Right", "Left", 1, 1, 3)
    return build.tree(build.base("Base", 3, 3, *zones, build.family("Walls", "BCWall")))


def tree_of(window):
    return next(view for view in window.findChildren(TreeView) if view.file is window.current)


def names(file, path):
    return [child.name for child in file.document[path].children]


def click_row(qtbot, view, path, modifier=Qt.KeyboardModifier.NoModifier):
    item = view.root_item.find(path)
    view.reveal(item)
    view.scrollToItem(item)
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, modifier, view.visualItemRect(item).center())


def press(widget, title):
    """Click the visible button that has this title."""
    (button,) = [
        each for each in widget.findChildren(QPushButton) if each.text() == title and each.isVisible()
    ]
    button.click()


def banner_texts(window):
    return [banner.text for banner in window.banners.showing()]


def answer_next_question(monkeypatch, answer):
    """Click `answer` in each message box that opens. The returned list collects their texts."""
    asked = []

    def run(box):
        box.show()
        QApplication.processEvents()
        asked.append(box.text())
        press(box, answer)

    monkeypatch.setattr(QMessageBox, "exec", run)
    return asked
