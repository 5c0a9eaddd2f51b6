"""Edits that need the geometry of a zone: `new_bc` creates a BC; `layout_conversion` rewrites sections."""
