"""Cell validity, orientation and quality metrics.

`survey` classifies all cells of a zone once, using `cells`, `polyhedra` and `unmatched`; `kernels` has their
compiled loops. `face_elements`, `duplicates`, `surface_orientation` and `tables` serve particular rules.
`metrics` and `finite_volume` score each cell, `walls` measures the cells on walls, `distribution` makes the
histogram, and `inspection` describes one element.
"""
