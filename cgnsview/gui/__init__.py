"""The window. Qt is imported nowhere else."""

import os

# pyvistaqt would otherwise take whichever binding it finds first.
os.environ["QT_API"] = "pyside6"
