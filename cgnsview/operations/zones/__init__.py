"""Operations on whole zones and files: make unstructured, merge, combine and extract.

`unstructured` converts blocks, with the map in `block_map`. `merge` joins zones in these steps: `seams`
chooses the interfaces and pairs their vertices, `merged_sections` builds the elements, `merged_map` renumbers
what indexes each zone, and `merged_fields`, `merged_patches` and `merged_zone` join the nodes. `combine` and
`extract` move whole zones between files, and `surface` makes a zone of a boundary. `nodes` and `preparation`
hold what they share.
"""
