"""The Properties panel: a form that edits the selected nodes.

On a worker, `form` chooses an editor for the node and for each child that `child_fields` lists. `panel` then
shows a `header` and one `row` per field. While nothing is selected, it shows the file `overview`.
"""
