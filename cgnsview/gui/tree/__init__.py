"""The Tree panel, and the commands that add, move and delete nodes.

`panel` holds one `view` per open file. A view is made of `items`, which `delegate` paints, and `filtering`
hides those that do not match a search. `commands`, `add_menu` and `drag_drop` make the edits, and
`node_transfer` copies and moves nodes for them.
"""
