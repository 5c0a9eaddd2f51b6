"""Draws layers with VTK.

`batches` merges geometry into few buffers, which `layers` holds. `renderer` shows the layers through
`actors`, `texts` and the `camera`; `annotations` draws the legend and colour bar. `offscreen` renders
without a window, and `picking` finds the geometry under a screen position. `cut_plane` places the cut plane
from typed text or from what the camera shows.
"""
