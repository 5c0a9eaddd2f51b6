"""Solution fields in the 3D viewer: the field chooser, the colour scale, time steps and markers.

`display.FieldDisplay` holds the field and step of each file, and passes them to the viewer. `chooser`,
`scale_bar`, `time_bar` and `markers` are its controls, and `jobs` runs in workers.
"""
