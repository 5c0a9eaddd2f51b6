"""The Interfaces panel, and the 3D overlays of the selected interface.

`panel.InterfacesPanel` shows the `table`, and runs `jobs` in workers. The jobs use `checks.interface_listing`
for the rows, `overlay` for point pairs and coverage, `receivers` for one interpolated point, and `explode`
for zone offsets.
"""
