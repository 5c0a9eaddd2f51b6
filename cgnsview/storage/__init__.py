"""CGNS files on disk: reading and writing HDF5 and ADF, links, safe saving and crash recovery.

Reading, from the bytes up:
- `handle` reads one version of a file, and refuses to return bytes that were written later.
- `opening` detects the file format. The readers in `hdf5` and `adf` give a `record` for each node, a
  `stored` array for large values, and `quirks` for what departs from the file mapping.
- `resolver` turns records into tree nodes and follows links. `links` updates links after edits.
  `paths` computes the file names of links.
- `open_files` keeps the files of a document open. `damage` finds the nodes that could not be read.

Saving:
- `saving` checks the tree and the target (`write_lock`). The writers in `hdf5` and `adf` fill a temporary
  file through `output`, and `atomic_replace` renames it over the target. `baseline` is the tree that the
  last file holds, from which a save may start.
- `saved_file` and `copies` then make the tree read from the new file.
- `reapply` merges unsaved edits into a file that another program has changed.

Crash recovery: `recovery` stores unsaved edits, encoded by `delta`, in a folder that `user_dirs` provides.
"""
