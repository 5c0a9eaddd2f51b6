"""The 3D viewer and the View menu.

`pane.Viewer` follows the current file, runs `jobs` in workers to build layers, and shows them on a `canvas`,
which exists only once `opengl` has found a working driver. `state` holds the settings of each file. `clicks`,
`cut_handle`, `visibility` and `actions` handle input; `cut_bar`, `planes_bar`, `new_bc` and `warning_bar` are
the bars around the canvas.
"""
