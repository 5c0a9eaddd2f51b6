"""The 3D scene: geometry, colours, rendering, picking and export.

It does not use Qt, so the `render` and `export` commands share it with the window. The subpackages are listed
from the lowest layer up, and each imports only those before it: `style` (options, colours and overlay
primitives), `geometry` (zones as triangles, lines and points), `render` (merged buffers, VTK actors and the
camera), `compose` (the layers of a whole file) and `export` (.vtp and .vtu files).
"""
