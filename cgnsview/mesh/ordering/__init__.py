"""Finds elements whose nodes are in the wrong order, and reorders them.

`corners` finds the right order of a cell's corners from its neighbours, which `shared_corners` lists.
`high_order` does the same for the other nodes of the high-order elements that `curved` holds. Both give a
`Reordering`, which `edits` writes to the tree.
"""
