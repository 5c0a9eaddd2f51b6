"""Lengths in the 3D view: the `ruler` between two vertices, and the `scale_bar`. `jobs` runs on workers."""
