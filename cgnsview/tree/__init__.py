"""The immutable, lazy tree of a CGNS file, and edits on it."""
