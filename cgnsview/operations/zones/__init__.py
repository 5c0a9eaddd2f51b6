"""Operations on whole zones and files: make unstructured, merge, combine and extract.

`unstructured` converts blocks, with the map in `block_map`.

`merge` joins zones in these steps: `merge_groups` chooses the zones, `seams` joins the vertices of their
interfaces, `seam_faces` and `merged_sections` build the elements, and `merged_map` renumbers what indexes
each zone. Then `merged_zone` joins the nodes, with `merged_fields`, `merged_patches` and `shared_children`.

`combine` and `extract` move whole zones between files, and `surface` makes a zone of a boundary. `nodes`,
`preparation` and `zone_pointers` hold what the operations share.
"""
