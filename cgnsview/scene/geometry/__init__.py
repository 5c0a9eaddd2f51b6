"""Turns zones into triangles, lines and points, without colours.

`zone_geometry` builds the geometry of one zone from its `skin` or its `interior`, and assigns faces to
`patches`. `tessellation` and `polygons` divide faces into triangles, within the memory `budget`.
`joins` finds the faces that are inside the mesh, and `body` the walls inside a far field. `slicing` cuts the
cells with a plane, using `plane_crossings`.
`patch_outline` finds the edges around a patch, and `sampling` looks up field values on a surface.
"""
