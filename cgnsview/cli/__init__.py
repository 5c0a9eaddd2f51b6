"""The command line: one module per command."""

import sys

# What the user types. The installers leave the name cgnsview to the official tools.
PROGRAM = "cgns-view" if getattr(sys, "frozen", False) else "cgnsview"
