"""The ADF file format, read and written without the CGNS library.

`layout` defines the binary structures, which `reader` and `writer` share.
"""
