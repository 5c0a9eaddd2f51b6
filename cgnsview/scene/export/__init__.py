"""Exports a mesh for ParaView: `surface` as .vtp and `volume` as .vtu. `welding` merges coincident points."""
