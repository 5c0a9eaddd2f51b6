"""Writes the HTML report: one page about a file, which needs no other file and has no script.

`page` gathers the sections and writes the file. The sections are `summary`, `findings`, `histograms` and
`tables`. `pictures` draws the mesh and the places of findings. `markup` builds all elements, so that text
from the file is always escaped. The style sheet is `resources/report.css`.

Neither Qt nor VTK is imported in this process.
"""

# How many findings get a picture, unless the user chooses another number.
MOST_PICTURES = 20
