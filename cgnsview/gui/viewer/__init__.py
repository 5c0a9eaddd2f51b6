"""The 3D viewer and the View menu.

`pane.Viewer` follows the current file, runs `jobs` in workers to build layers, and shows them on a `canvas`,
which exists only once `opengl` has found a working driver. `state` holds the settings of each file. `clicks`,
`visibility` and `actions` handle input; `slicing`, `new_bc` and `warning_bar` are the bars around the canvas.
"""
