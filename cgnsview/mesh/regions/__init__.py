"""Finds where a BC, an interface or any other node lies in its zone.

`point_sets` reads a PointRange or PointList, and the `locate` modules turn it into a checked region.
`resolve` does this for any node. `entries` and `vertices_to_faces` convert a region to another grid
location. `surface` extracts the faces to draw, `blanking` finds overset holes, and `flood_fill` selects
faces by feature angle. `bc_faces` finds the faces of all BCs of a zone, and `bc_list` counts and
measures them. `near_match`, `interpolation_data` and `stencils` read the forms of Cassiopee.
"""
