"""Code that several modules of `rules` share.

`schema` and `relabelling` serve the rules on the structure of the tree. `patches` locates point sets,
`extremes` gives the range of an array, and `section_issues` reports what reading a section found.
`cell_findings` groups invalid cells into findings. `renumbering_fix` and `reordering_fix` decide whether a
fix that renumbers a zone, or reorders the nodes of cells, is safe.
"""
