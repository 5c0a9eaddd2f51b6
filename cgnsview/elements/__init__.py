"""The 52 fixed element types: reference nodes, faces, shape functions and Jacobians. Pure numpy."""
