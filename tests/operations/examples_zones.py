"""Examples of the operations on zones and files, for the sweep."""

from cgnsview.mesh.zones.loading import zones
from tests.operations.invariants import Example


def _all_bases(root):
    return {"zones": sorted({zone.parent.path for zone in zones(root)})} if zones(root) else None


EXAMPLES = [
    # A BC that is a layer of cells moves to their faces, where its data no longer equal the probe.
    Example("to_unstructured", unchecked=("BC data",)),
    # The probe keeps a BC at Vertex, so it cannot join a namesake on faces.
    Example("merge_zones", unchecked=("BC data",), renames_bcs=True),
    Example("extract", _all_bases),
]
