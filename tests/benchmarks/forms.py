"""How long selecting a node holds the GUI thread: python -m tests.benchmarks.forms

Needs a display. The window has only its tree and the Properties and Data panels, on 2,048 blocks.
"""

import os
import tempfile
import time

from PySide6.QtWidgets import QApplication

from cgnsview.document import Document
from cgnsview.gui import window as windows
from cgnsview.gui.open_file import OpenFile
from cgnsview.tree.place import Place
from tests.benchmarks import meshes


def longest_turn(window):
    """The most CPU time that one turn of the event loop takes until all work is done, in seconds."""
    longest, quiet = 0.0, 0
    while quiet < 5:
        start = time.thread_time()
        QApplication.processEvents()
        longest = max(longest, time.thread_time() - start)
        quiet = quiet + 1 if window.tasks.idle else 0
        time.sleep(0.002)
    return longest


def main():
    windows._FEATURES = ("properties", "table")
    window = windows.Window()
    window.show()
    file = OpenFile(Document(meshes.many()), window.tasks)
    window.add_file(file)
    window.show_panel("data")
    longest_turn(window)
    for label, path in {place.node.label: place.path for place in Place(file.root).walk()}.items():
        file.select([path])
        print(f"{label:28}{longest_turn(window) * 1000:5.0f} ms")
    window.remove_file(file)
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["CGNSVIEW_HOME"] = home
        application = QApplication([])
        main()
