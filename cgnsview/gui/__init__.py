"""The Qt application. No other package imports Qt.

Each level imports only the levels below it:

- `process`, `app` and `window` start Qt and assemble the main window.
- `window_parts` has the file tabs, the welcome page, the undo history and the saved layout.
- The feature packages (`tree`, `properties`, `table`, `viewer`, `problems` and others) each add a panel or a
  menu, through `install(window)` in their `feature` module.
- `editors` has the input widgets for node values.
- `shell` is what features plug into: the workbench, open files, panels and actions.
- `workers` runs tasks on background threads.
- `common` has the theme, icons and small widgets.

The GUI thread never reads a file. Code that a worker thread imports, such as a `jobs` module, has no Qt.
"""

import os

# pyvistaqt would otherwise take whichever binding it finds first.
os.environ["QT_API"] = "pyside6"
