"""Turns zones into triangles, lines and points, without colours.

`zone_geometry` builds the geometry of one zone from its `skin` or its `interior`, and assigns faces to
`patches`. `tessellation` and `polygons` divide faces into triangles, within the memory `budget`.
`patch_outline` finds the edges around a patch, and `sampling` looks up field values on a surface.
"""
