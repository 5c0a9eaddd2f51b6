"""Edits that need the geometry of a zone: `new_bc` creates a BC, and `layout_conversion` rewrites sections."""
