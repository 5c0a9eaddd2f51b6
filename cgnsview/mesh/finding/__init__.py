"""Finds the place in a mesh that a solver's message names.

`address` reads the text, and `destination` looks it up in a tree. For a point, `nearest_cell` searches the
zones, and `distances` has the geometry of that search.
"""
