"""A zone as geometry: points, cells, boundary, and the regions that nodes name."""
