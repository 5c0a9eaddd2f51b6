"""CGNS files on disk: reading and writing HDF5 and ADF, links, safe saving and recovery."""
