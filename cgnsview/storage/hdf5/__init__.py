"""The HDF5 file format.

`reader` maps HDF5 groups to CGNS nodes. It gets the description of each group and dataset (`objects`) from:
- `headers`, a fast parser for the common object headers, built on `superblock`, `messages`, `members`,
  `strings` and `checksum`;
- `library`, which uses h5py for all that the fast parser does not support.

`writer` writes through h5py. `passthrough` copies the compression and the attributes that no node shows.
"""
