"""The command line, with one module per command.

`main` selects the command and reports errors. `window` runs when no command is given. `output_options` and
`field_options` hold what `render` and `export` share.
"""

import sys

# The name of the command. Installers use cgns-view, since the official CGNS tools also have a cgnsview.
PROGRAM = "cgns-view" if getattr(sys, "frozen", False) else "cgnsview"
