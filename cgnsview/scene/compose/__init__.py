"""Builds the layers of a whole file.

`drawing` builds the mesh layer, which `painting`, `legend` and `fields` colour. `selection` builds the
highlight, and `overlays` the other layers, with `glyphs` and `markers`. `element_view` draws one element.
`identify` finds the node under a pick, and `face_set` collects picked faces.
"""
