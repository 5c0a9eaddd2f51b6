"""Go To: shows the place that a solver names.

`box` is the text field in the toolbar. `bar` runs the search of `jobs` on a worker, marks the result in the
3D view, and says below the view how the text was understood.
"""
