"""The BCs panel: a table of all BCs, in which many get a type or a family at once.

`panel.BcsPanel` shows the `table`, whose `rows` are filtered, sorted and grouped from a listing. Workers run
`jobs` to make that listing and to edit the BCs.
"""
