"""The order of nodes and indices: finding where it is wrong, and the edits that put it right."""
