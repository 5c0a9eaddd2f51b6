"""The window. Qt is imported nowhere else."""

import os

# qtawesome, superqt and pyvistaqt would otherwise take whichever binding they find first.
os.environ["QT_API"] = "pyside6"
