"""Predicts whether `cg_open`, in version 4.5 of the CGNS library, refuses a file.

`cg_open` parses most of the tree, and one node that it does not accept bars the whole file. The library is
stricter than the standard in some places and more lenient in others, so it has a table beside `sids.nodes`.

- `spec` defines the classes, and `table` lists the nodes that the library reads and the form of each.
- `conditions` has the demands that depend on several nodes, `adjustments` the forms that do, and `stored` the
  demands on the HDF5 layout.
- `forms` compares a value with a form, and converts a value that differs only in form.
- `walk` follows the table through a tree, and yields each `Refusal`.

tests/checks/differential.py compares these predictions with the library itself.
"""
