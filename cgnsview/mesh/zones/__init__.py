"""Reads a Zone_t node as vertices and cells. Start at `loading.load_zone`; `base` lists what a zone answers.

`structured` and `unstructured` are the two kinds of zone, each with its `*_topology`. They read
`coordinates` and `sections`; a section is decoded by `connectivity`, with `offsets` and `kernels` for old
files. `polyhedra`, `polyhedron_orientation` and `winding` give the faces and orientation of cells.
`measure`, `masks` and `rind` compute sizes, select cells and remove rind planes. `ghost_cells`
reads the layers that Cassiopee counts in the size of a block.
"""
