"""An editor and mesh debugger for CGNS files."""
