"""Zones as geometry: vertices, cells, boundaries, and the regions that nodes refer to.

The subpackages are listed from the bottom up. Each imports only those before it.

- `core`: element arrays, regions, read errors and face matching. It reads no node.
- `zones`: reads a Zone_t node as vertices and cells. Start at `zones.loading.load_zone`.
- `regions`: finds where a BC, an interface or any other node lies in its zone.
- `edits`: creates BCs and converts the layout of element sections.
- `interfaces`: checks grid connectivity against the geometry, and searches for corrections.
- `renumbering`: renumbers vertices and elements, with everything that refers to them.
- `ordering`: finds and fixes a wrong node order or index direction.
- `quality`: finds invalid cells and computes quality metrics.
- `solutions`: reads solution fields and time steps.
- `finding`: finds the cell at a point, or the place that a solver's message names.

A "side" of a cell is a face in 3-D, an edge in 2-D and an end point in 1-D. A "block" is a structured zone.
`flags` is a boolean array over the vertices of a zone, and `mask` is one over its cells.
"""
