"""The rule on the direction of a boundary condition's InwardNormalList."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cgnsview.checks.helpers.patches import is_surface, own_point_set, patch_of
from cgnsview.checks.rule import Blocked, Fix, Severity, Violation, ZonePart, geometry, rule
from cgnsview.mesh.core.region import Location
from cgnsview.mesh.regions.inward_normals import inward_cosines
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

_NAME = "InwardNormalList"
# About 6 degrees past the tangent plane, since the exact normal of a curved wall differs from that of a face.
_OUTWARD = -0.1
_MAY_BE_A_CONVENTION = "All the vectors point outward, so the program that wrote them may expect that."


@rule(
    "outward-normal-list",
    Severity.ERROR,
    "BC_t",
    needs=ZonePart.MESH,
    reads=lambda place: geometry(place) if place.node.child(_NAME) else [],
    fixes="Reverse the vectors that point outward.",
)
def outward_normal_list(place: Place) -> Iterator[Violation]:
    """Vectors of a boundary condition's InwardNormalList point out of the zone.

    A solver that uses these vectors gives inflow and wall forces the wrong sign. The length of a vector does
    not matter. A vector at a vertex is reported only if it points outward from every face of the patch around
    that vertex. If all vectors point outward, the writer may follow that convention, so the finding is a
    warning and the fix is unsafe. Surfaces in space and non-Cartesian grids are not checked.
    """
    normals = place.child(_NAME)
    if normals is None or (cosines := _cosines(place)) is None:
        return
    if not len(wrong := np.flatnonzero(cosines < _OUTWARD)):
        return
    every, vectors = not (cosines > -_OUTWARD).any(), _columns(normals.node)
    first = ", ".join(f"{value:.3g}" for value in vectors[:, wrong[0]])
    count = f"{len(wrong):,} of its {counted(len(cosines), 'entry', 'entries')}"
    message = (
        f"{_NAME} points out of the zone at {count}, such as entry {wrong[0] + 1:,}, which is ({first}); "
        f"the vectors must point into the zone"
    )
    edit = partial(_reversed, bc=place.path)
    fix = Fix(f"Reverse {counted(len(wrong), 'vector')}", edit, _MAY_BE_A_CONVENTION if every else "")
    severity = Severity.WARNING if every else None
    yield Violation(message, normals.path, severity, entry=int(wrong[0]) * len(vectors), fix=fix)


def _cosines(bc: Place) -> np.ndarray | None:
    """The cosine between each vector and the inward normal, or None where no such normal is defined."""
    normals = bc.at(_NAME).node
    if normals.data is None or own_point_set(bc) is None:
        return None
    zone, patch = load_zone(bc), patch_of(bc)
    if is_surface(zone) or not zone.coordinates.arrays.keys() <= set("xyz"):
        return None
    region, data = patch.region, normals.data
    if region is None or any(issue.lost for issue in patch.issues) or data.dtype.kind != "f":
        raise Blocked
    if region.location not in (Location.VERTEX, zone.side_location):
        return None
    axes = sorted(map("xyz".index, zone.coordinates.arrays))
    if data.size != len(axes) * region.size or data.shape[0] != len(axes):
        raise Blocked
    vectors = np.zeros((region.size, 3))
    vectors[:, axes] = _columns(normals).T
    return inward_cosines(zone, region, vectors)


def _columns(normals: Node) -> np.ndarray:
    return normals.value.reshape(normals.shape[0], -1, order="F")


def _reversed(root: Node, bc: str) -> Node:
    # The vectors are measured again, because an earlier fix may have reordered them.
    place = Place(root).at(bc)
    normals, cosines = place.at(_NAME), _cosines(place)
    vectors = _columns(normals.node).copy()
    if cosines is not None:
        vectors[:, cosines < _OUTWARD] *= -1
    return edits.set_value(root, normals.path, vectors.reshape(normals.node.shape, order="F"))
