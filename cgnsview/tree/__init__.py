"""The immutable, lazily loaded tree of a CGNS file, and edits on it.

- `node` is the tree, and `arrays` holds its data. `place` adds the path and the ancestors of a node.
- `edits` returns new trees, `follow` tracks a node across an edit, and `diff` compares two trees.
- `values`, `text` and `lists` convert from and to Python values, strings and pyCGNS lists. `tabular` does the
  same for tables of text.
- `memo` caches results on nodes, `progress` reports and cancels long work, and `errors` has the exceptions.
"""
