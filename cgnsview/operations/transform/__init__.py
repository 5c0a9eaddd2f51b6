"""Operations that move or add geometry: scale, translate, rotate, mirror, copy, coarsen and extrude.

`moving` applies a `Motion` to zones. It has `grids` move the coordinates, `fields` turn the vectors and
tensors that `components` recognises, `frames` move axes and Periodic data, and `orientation` keep mirrored
cells valid. Large arrays are not read: each becomes a weighted sum that is computed when it is saved.

`copies` adds moved zones, and `joining` connects them. `length_unit`, `coarsening` and `extrusion` stand
alone. `linked` replaces the links whose content an operation changes.
"""
