"""The Element panel, which also serves as the atlas of element types, and the Quality panel.

`panel.ElementPanel` combines a `toolbar` with the list of `bad_cells`, the two `canvases` and the
`node_table`, and runs `jobs` in workers.

`quality.QualityPanel` colours the mesh by a metric and shows its `histogram`.
"""
