"""Fixes for interfaces, shared by the rules on interfaces.

`edits` changes the tree. `safety` says when a fix is unsafe. `descriptions` builds a fix with its description
from a correction, and describes gaps. `overset` fixes donor cells and interpolants.
`interpolation_findings` has the findings on Cassiopee's overset data, which several rules share.
"""

# Most interface rules run on this label, because one call for each zone saves tens of thousands of calls.
INTERFACES_OF_ZONE = "ZoneGridConnectivity_t"
