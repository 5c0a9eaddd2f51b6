"""The 52 fixed CGNS element types: reference nodes, faces, shape functions and Jacobians, in pure numpy.

`shapes` and `types` define the elements, and `basis` gives their shape functions. `quadrature`, `measure`,
`local_frames`, `bernstein` and `jacobian` compute sizes and Jacobian bounds, from which `validity` classifies
an element. `node_orders`, `corner_orders`, `gauss_lobatto`, `assignment` and `reordering` recognise and
correct other node orders and spacings. `subdivision` splits curved elements for drawing and export.
"""
