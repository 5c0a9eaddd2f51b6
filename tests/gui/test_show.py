import subprocess
import sys

# A script of its own, since `show` has to start Qt, and to start the window a second time.
SCRIPT = """
import cgnsview
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox
from cgnsview.demo import demo_tree
from cgnsview.gui.window import Window
from cgnsview.tree import edits
from tests.gui.driving import press

def rename_and_quit(window):
    base = window.current.root.labelled("CGNSBase_t")[0].name
    window.current.apply("Rename", lambda root: edits.rename(root, base, base + "2"), window.close)

def on_show(window, event):
    window.viewer.drawn.connect(lambda: rename_and_quit(window), Qt.ConnectionType.SingleShotConnection)

Window.showEvent = on_show
QMessageBox.exec = lambda box: (box.show(), press(box, "Don't Save"))
tree = cgnsview.to_lists(demo_tree())
for _ in range(2):
    tree = cgnsview.to_lists(cgnsview.show(tree))
print(tree[2][1][0])
"""


def test_a_script_shows_a_tree_twice_and_gets_the_edits_back(pytestconfig):
    result = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=pytestconfig.rootpath, capture_output=True, text=True, timeout=120
    )
    assert (result.returncode, result.stdout) == (0, "Diffuser22\n"), result.stderr
