"""Chooses the cells of a 2-D zone to flip, so that its normals also agree with the adjacent zones."""

from dataclasses import dataclass

import numpy as np

from cgnsview.elements.validity import ElementState
from cgnsview.mesh.core.components import connected_components
from cgnsview.mesh.interfaces.nearest import nearest
from cgnsview.mesh.quality.survey import survey
from cgnsview.mesh.regions.inward_normals import inward_normals
from cgnsview.mesh.zones import winding
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, is_table
from cgnsview.mesh.zones.loading import UnstructuredZone, Zone, load_zone
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.memo import memo
from cgnsview.tree.place import Place

# The distance within which two edges coincide, as a fraction of the edge length.
_EDGE_TOLERANCE = 1e-3
# The cosine above which two cells leave their common edge in the same direction.
_SAME_DIRECTION = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class SurfaceFlips:
    """The `cells` to flip. `agrees` is False if no choice is consistent with all the adjacent zones."""

    cells: np.ndarray
    by_neighbours: bool = False
    agrees: bool = True


def surface_flips(zone: UnstructuredZone) -> SurfaceFlips:
    """The cells to flip in a zone with inconsistent normals. Consistent zones are assumed to be right."""
    base, alone = zone.place.parent, SurfaceFlips(survey(zone).misnumbered)
    if base is None or not len(alone.cells) or len(zone.coordinates.arrays) < 3:
        return alone
    zones = base.node.labelled("Zone_t")
    if len(zones) == 1:
        return alone
    return memo(base.node, "turnings", (base.path,), lambda: _turnings(base)).get(zone.path, alone)


def is_plane_mesh(base: Place) -> bool:
    """Whether all the 2-D zones of the base lie in one x-y plane."""
    return memo(base.node, "plane mesh", (), lambda: in_one_plane(_surfaces(base)))


def disagreeing_zones(base: Place) -> set[str]:
    """The 2-D zones of each connected surface whose zones do not all face the same way."""

    def find() -> set[str]:
        zones = _surfaces(base)
        one, other, agree = touching({zone: np.full(zone.cell_count, at) for at, zone in enumerate(zones)})
        surfaces = connected_components(len(zones), one, other)
        return {zones[at].path for at in np.flatnonzero(np.isin(surfaces, surfaces[one[~agree]]))}

    return memo(base.node, "disagreeing zones", (base.path,), find)


def in_one_plane(zones: list[Zone]) -> bool:
    heights = {survey(zone).height for zone in zones}
    return len(heights) == 1 and None not in heights


def _surfaces(base: Place) -> list[Zone]:
    return surfaces_among(base.children("Zone_t"))


def surfaces_among(places: list[Place]) -> list[Zone]:
    """The zones that have 2-D cells and could be read whole."""
    found = []
    for place in places:
        try:
            zone = load_zone(place)
            if zone.cell_dimension == 2 and zone.complete and not zone.issues and not _has_table(place):
                survey(zone)
                found.append(zone)
        except CgnsError:
            continue  # The zone's own findings say why.
    return found


def _has_table(zone: Place) -> bool:
    arrays = (section.child(CONNECTIVITY) for section in zone.node.labelled("Elements_t"))
    return any(array is not None and is_table(array.shape) for array in arrays)


def _turnings(base: Place) -> dict[str, SurfaceFlips]:
    """Each connected component of an inconsistent zone flips as a whole. Component 0 is all other zones."""
    zones = _surfaces(base)
    if in_one_plane(zones):
        return {}
    count, pieces = 1, {}
    for zone in zones:
        if isinstance(zone, UnstructuredZone) and len(survey(zone).misnumbered):
            lowest = connected_components(zone.cell_count, *winding.links(zone)[:2])
            labels = count + np.unique(lowest, return_inverse=True)[1]
            count, pieces[zone] = int(labels.max()) + 1, (labels, _misnumbered(zone))
    others = {zone: np.zeros(zone.cell_count, np.int64) for zone in zones}
    one, other, agree = touching(others | {zone: labels for zone, (labels, _) in pieces.items()})
    own, opposite = winding.orientation_classes(count, one, other, agree)
    # Flip as few cells as possible, and never those of component 0.
    weights = np.zeros(count)
    for labels, wrong in pieces.values():
        weights += np.bincount(labels, np.where(wrong, -1, 1), count)
    weights[0] = abs(weights).sum() + 1
    totals = np.bincount(own, weights, 2 * count)
    flipped = (totals[own] < totals[opposite]) | ((totals[own] == totals[opposite]) & (own > opposite))
    return {
        zone.path: SurfaceFlips(
            np.flatnonzero((wrong ^ flipped[labels]) & (survey(zone).states != ElementState.TWISTED)),
            bool(flipped[labels].any()),
            bool((own != opposite)[labels].all()),
        )
        for zone, (labels, wrong) in pieces.items()
    }


def _misnumbered(zone: Zone) -> np.ndarray:
    return np.isin(np.arange(zone.cell_count), survey(zone).misnumbered)


def touching(labels: dict[Zone, np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The label pairs of cells whose boundary edges coincide, and whether their orientations agree.

    Misnumbered cells are treated as already flipped. Edges of more than two cells, as at the root of a fin,
    and cells that lie on top of each other say nothing about the orientation, and are left out.
    """
    edges = [(np.empty((0, 3)), np.empty((0, 3)), np.empty((0, 3)), np.empty(0, np.int64))]
    for zone, own in labels.items():
        boundary, signs = zone.boundary(), np.where(_misnumbered(zone), -1, 1)
        inward = inward_normals(zone, boundary)
        for batch in zone.sides_at(boundary):
            ends, cells = zone.points_at(batch.corners), boundary.cells[batch.rows]
            direction = (ends[:, 1] - ends[:, 0]) * signs[cells, None]
            edges.append((ends.mean(axis=1), direction, inward[batch.rows], own[cells]))
    middles, along, across, pieces = (np.concatenate(column) for column in zip(*edges, strict=True))
    lengths = np.linalg.norm(along, axis=1)
    usable = np.isfinite(lengths) & (lengths > 0)
    middles, along, across, pieces = middles[usable], along[usable], across[usable], pieces[usable]
    partners = nearest(middles, _EDGE_TOLERANCE * lengths[usable])
    one = np.flatnonzero(partners >= 0)
    groups = connected_components(len(partners), one, partners[one])
    paired = np.bincount(groups)[groups] == 2
    overlapping = np.einsum("ex,ex->e", across, across[partners]) > _SAME_DIRECTION
    one = np.flatnonzero(paired & ~overlapping & (pieces != pieces[partners]))
    other = partners[one]
    return pieces[one], pieces[other], np.einsum("ex,ex->e", along[one], along[other]) < 0
