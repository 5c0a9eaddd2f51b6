"""Editor widgets for the value of one node, which the Properties panel arranges in a form.

`editor` has the base class, and `registry` lists the editors in the order in which they are tried. `inputs`,
`combo_boxes` and `inline_message` are the widgets that editors are built from. Each other module has the
editors for one kind of value. To add an editor, subclass `Editor` and list it in `registry`.
"""
