"""Operations on boundaries: the form of BCs, their types, uncovered faces and periodic interfaces.

`faces` puts BCs on face elements, and `sections` then gives each its own section. `covering` and `periodic`
add BCs and interfaces where there are none. `bc_types` sets types, from patterns or from a `table`, and
`families` moves them between BCs and families. `face_elements` and `editing` hold what these share.
"""
