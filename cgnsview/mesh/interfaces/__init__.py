"""Joins between zones: what they state, whether the geometry bears it out, and what would mend them."""
