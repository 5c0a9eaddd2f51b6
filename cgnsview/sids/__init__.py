"""The CGNS standard (SIDS) as a schema, and functions that read and build standard nodes.

- `spec` defines the schema's classes, `nodes` has an entry for each label, and `schema` looks entries up.
  `enumerations` and `data_names` list the standard's values and array names.
- `views`, `units` and `references` read what a node means. `summary` and `search` serve the tree view.
  `base_names` tells apart the zones that have the same name in two bases.
- `schema_match` finds children that the schema does not allow.
- `library` predicts what the official CGNS library refuses.
- `build` constructs nodes. `templates` lists what can be added under a node, and `defaults` and `extents`
  give a new node valid contents.
"""
