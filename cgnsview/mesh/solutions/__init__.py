"""Solution fields and time steps.

`fields` lists the fields of a file, and `field_values` reads one. `steps` finds the nodes of each time step,
and `snapshot` builds the tree as it is at one step.
"""
