"""Array types and algorithms on which the other mesh packages build. Nothing here reads a node.

`arrays` holds element connectivity, `region` a set of vertices, faces or cells, and `index_range` the value
of an IndexRange_t. `face_matching` finds the sides that cells share, and `components` the connected parts
of a graph. `errors` describes what could not be read.
"""
