"""What to draw and in which colours, as plain data.

`view_options` has the settings of the view. `palette` has the fixed colours, and `bc_colours` those of BC
types; `colouring` and `colour_scale` colour by scalar values. `drawables` are the overlay primitives that
other packages add to the view.
"""
