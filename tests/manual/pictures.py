"""Makes the pictures in docs/images from the demo, with the real window.

    xvfb-run -a -s "-screen 0 1600x1000x24" python -m tests.manual.pictures [NAME...]

Each picture is one function below. The function's name, with hyphens, is the name of the file.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cgnsview import Document, edit_mesh
from cgnsview.gui.window import Window

IMAGES = Path(__file__).parents[2] / "docs" / "images"
SIZE = (1400, 840)
TWISTED = "/Diffuser/Passage1/ZoneGridConnectivity/ToPassage2"
OVERSET = "/Diffuser/Vane2/ZoneGridConnectivity/FromPassage2"


class Session:
    """The window with a newly opened demo."""

    def __init__(self, window, broken):
        self.window = window
        window.docks["problems"].widget().reader.setCurrentIndex(0)
        for file in list(window.files):
            window.remove_file(file)
        window.opener.demo(broken=broken)
        self.wait()
        self.file = window.current
        self.trigger("reset_layout")

    def wait(self):
        idle_rounds = 0
        while idle_rounds < 4:
            QTest.qWait(60)
            idle_rounds = idle_rounds + 1 if self.window.tasks.idle else 0

    def trigger(self, action):
        self.window.commands[action].trigger()
        self.wait()

    def select(self, path):
        self.file.select([path])
        self.wait()

    def panel(self, name, height=0):
        self.window.show_panel(name)
        self.wait()
        if height:
            self.window.resizeDocks([self.window.docks[name]], [height], Qt.Orientation.Vertical)
            self.wait()
        return self.window.docks[name].widget()

    def go_to_finding(self, rule):
        problems = self.panel("problems")
        for _ in range(len(self.file.report.findings)):
            self.trigger("next_problem")
            if problems.chosen_rule == rule:
                return
        raise LookupError(f"the demo has no finding of the rule {rule}")

    def explode(self, percent):
        self.panel("interfaces").slider.setValue(percent)
        self.wait()
        self.window.viewer.zoom_to_selection()
        self.wait()

    def save(self, name, with_tree):
        self.window.statusBar().clearMessage()
        self.wait()
        path = IMAGES / f"{name}.png"
        area = self.window.rect()
        if not with_tree:
            area.setTopLeft(self.window.centralWidget().pos())
        area.setBottom(self.window.statusBar().y())
        dialog = QApplication.activeModalWidget()
        (dialog.grab() if dialog else self.window.grab(area)).save(str(path))
        with Image.open(path) as screenshot:
            small = with_palette(screenshot.convert("RGB"))
        small.save(path, optimize=True)
        print(f"{path.name}: {path.stat().st_size // 1000} kB", flush=True)


def with_palette(image):
    """A palette makes the file a third of the size. The commonest colours stay exact, or grey gets a tint."""
    exact = [colour for _, colour in sorted(image.getcolors(1 << 24), reverse=True)[:32]]
    approximate = image.quantize(256 - len(exact), Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    pixels = np.asarray(image)
    indices = np.asarray(approximate) + len(exact)
    for index, colour in enumerate(exact):
        indices[(pixels == colour).all(axis=2)] = index
    result = Image.fromarray(indices)
    result.putpalette([*np.ravel(exact), *approximate.getpalette()][:768])
    return result


PICTURES = {}


def picture(broken=False, with_tree=False):
    def register(arrange):
        PICTURES[arrange.__name__.replace("_", "-")] = arrange, broken, with_tree

    return register


@picture(broken=True, with_tree=True)
def window(session):
    session.go_to_finding("twisted-interface")
    session.select(TWISTED)
    session.explode(40)
    session.panel("problems")


@picture(broken=True, with_tree=True)
def walkthrough_problems(session):
    session.panel("problems", 330)


@picture(broken=True)
def walkthrough_node_order(session):
    session.go_to_finding("wrong-node-order")
    view = session.panel("problems").view
    view.doubleClicked.emit(view.currentIndex())
    session.wait()


@picture(broken=True)
def walkthrough_twisted(session):
    session.go_to_finding("twisted-interface")
    session.explode(40)


@picture(broken=True)
def walkthrough_untwisted(session):
    session.go_to_finding("twisted-interface")
    session.explode(40)
    session.trigger("fix_problem")


@picture(broken=True)
def walkthrough_periodic(session):
    session.go_to_finding("wrong-periodicity")
    session.trigger("view_oblique")


@picture()
def walkthrough_donor(session):
    session.select(OVERSET)
    session.panel("interfaces").point.setValue(20)
    session.wait()
    session.window.viewer.zoom_to_selection()


@picture(broken=True, with_tree=True)
def checking(session):
    session.go_to_finding("inverted-cell")


@picture(with_tree=True)
def viewing(session):
    session.select("/Diffuser/Bend/ZoneBC/Shroud")


@picture(with_tree=True)
def editing(session):
    session.select("/Diffuser/Passage1/GridCoordinates/CoordinateX")
    session.panel("data", 330)


@picture()
def elements(session):
    session.select("/Diffuser/Bend/Cells")
    session.file.element_requested.emit("/Diffuser/Bend", 13)
    session.panel("element")


@picture()
def bcs(session):
    panel = session.panel("bcs", 300)
    panel.filter.setText("wall")
    panel.table.selectAll()


@picture()
def interfaces(session):
    session.select(TWISTED)
    session.explode(40)


@picture(with_tree=True)
def solutions(session):
    session.select("/Diffuser/Passage1/FlowAtStep2/Pressure")


@picture()
def comparing(session):
    session.file.apply("Edit", _edited)
    session.wait()
    session.trigger("compare_saved")
    session.panel("compare", 300)


@picture()
def operations(session):
    session.window.commands.menu("Mesh").aboutToShow.emit()
    session.trigger("mesh_merge_zones")


@picture(with_tree=True)
def readers(session):
    panel = session.panel("problems", 250)
    panel.reader.setCurrentIndex(panel.reader.findData("su2"))
    session.wait()


@picture()
def export_for(session):
    passages = edit_mesh(Document(session.file.root), "extract", zones=["Passage*"], drop=True).root
    session.file.apply("Extract", lambda _: passages)
    session.wait()
    session.trigger("export_for")
    choice = QApplication.activeModalWidget().reader
    choice.setCurrentIndex(choice.findData("su2"))
    session.wait()


def _edited(root):
    document = Document(root)
    pressure = "/Diffuser/Passage1/FlowAtStep1/Pressure"
    document.set_value(pressure, document[pressure].value * 1.01)
    document.set_value("/Diffuser/Hub/FamilyBC", "BCWallInviscid")
    document.delete("/Diffuser/About")
    return document.root


def main(names):
    with tempfile.TemporaryDirectory() as home:
        os.environ["CGNSVIEW_HOME"] = home
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
        application = QApplication(["pictures"])
        main_window = Window()
        main_window.commands["theme_light"].trigger()
        main_window.showNormal()
        main_window.resize(*SIZE)
        for name in names or PICTURES:
            arrange, broken, with_tree = PICTURES[name]
            session = Session(main_window, broken)
            arrange(session)
            session.save(name, with_tree)
        main_window.remove_file(main_window.current)
        main_window.close()
        application.processEvents()


if __name__ == "__main__":
    main(sys.argv[1:])
