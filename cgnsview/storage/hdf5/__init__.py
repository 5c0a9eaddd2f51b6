"""The HDF5 file format.

`reader` maps HDF5 groups to CGNS nodes. It gets the description of each group and dataset (`objects`) from:
- `headers`, a fast parser for the common object headers, built on `superblock`, `messages`, `members`,
  `strings` and `checksum`;
- `library`, for all that the fast parser does not support. It sends `queries` to h5py, which runs in a
  `helper` process so that a damaged dataset cannot crash this one (`isolation`).

`writer` writes through h5py. `passthrough` copies the compression and the attributes that no node shows.
`patching` changes a copy of the old file instead. It gets the edits from `group_changes`, and erases what is
outside the `footprint` of the remaining objects.
"""
