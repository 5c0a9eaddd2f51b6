"""Chooses the 1-to-1 interfaces that a merge closes, called seams here, and pairs their vertices."""

from collections.abc import Iterator

import numpy as np

from cgnsview.mesh.core.arrays import ElementBatch
from cgnsview.mesh.core.region import Location
from cgnsview.mesh.interfaces.gaps import GapLevel, gap_of
from cgnsview.mesh.interfaces.graph import Interface
from cgnsview.mesh.interfaces.index_checks import index_issue_of
from cgnsview.mesh.regions.entries import batches_of
from cgnsview.mesh.solutions.steps import pointer_tables
from cgnsview.mesh.zones.loading import Zone
from cgnsview.tree.errors import EditError
from cgnsview.tree.progress import checkpoint

# In local cells. Across a wider gap, joined vertices would turn cells inside out.
_WIDEST_GAP = 1.0
_CHUNK = 1 << 13


def why_not_a_seam(interface: Interface) -> str | None:
    """Why an interface between two of the merged zones stays. Raises `EditError` if its indices are wrong."""
    if interface.periodic:
        return "is periodic"
    if not interface.paired:
        return "does not pair its points or faces one to one"
    if len(set(pointer_tables(interface.graph_zone.place.node).get("ZoneGridConnectivityPointers", ()))) > 1:
        return "changes with time"
    if issue := index_issue_of(interface):
        cause = issue.message or "its point set is not valid"
        raise EditError(f"the zones cannot be merged along this interface: {cause}", path=interface.path)
    gap = gap_of(interface)
    if gap is None:
        return "does not pair vertices with vertices, or faces with faces"
    if gap.cells >= _WIDEST_GAP:
        return "has sides that are more than a cell apart"
    return None


def gap_closed_by(seam: Interface) -> float:
    """The distance by which the merge moves vertices, or 0 if the sides match."""
    gap = gap_of(seam)
    return gap.distance if gap and gap.level is not GapLevel.MATCHING else 0.0


def vertex_pairs(seam: Interface) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Vertex ids in the unstructured zone of `seam`, and the same vertices' ids in its donor."""
    own, donor = seam.located(), seam.located(donor=True)
    if not (own.zone and own.region and donor.zone and donor.region and own.complete and donor.complete):
        raise EditError("the zones cannot be merged, since the interface cannot be located", path=seam.path)
    if own.region.location is Location.VERTEX and own.region.ids is not None:
        assert donor.region.ids is not None
        yield own.region.ids, donor.region.ids
        return
    donor_batches, paired = batches_of(donor.zone, donor.region), 0
    for batch in batches_of(own.zone, own.region):
        for other in donor_batches:
            if batch.nodes.shape[1] != other.nodes.shape[1]:
                continue
            _, rows, other_rows = np.intersect1d(batch.rows, other.rows, return_indices=True)
            paired += len(rows)
            for start in range(0, len(rows), _CHUNK):
                checkpoint()
                part = slice(start, start + _CHUNK)
                faces = ElementBatch(batch.type, batch.nodes[rows[part]], rows[part])
                partners = _aligned(own.zone, faces, donor.zone, other.nodes[other_rows[part]])
                yield faces.nodes.ravel(), partners.ravel()
    if paired != own.region.size:
        cause = "the zones cannot be merged, since the interface pairs faces with different numbers of nodes"
        raise EditError(cause, path=seam.path)


def _aligned(zone: Zone, faces: ElementBatch, donor: Zone, partners: np.ndarray) -> np.ndarray:
    """The nodes of each partner in the order of its face: the turn that fits best, however large the gap."""
    points, partner_points = zone.points_at(faces.nodes), donor.points_at(partners)
    corners = faces.corners.shape[1]
    turns = [(start + way * np.arange(corners)) % corners for way in (-1, 1) for start in range(corners)]
    misfits = [np.square(points[:, :corners] - partner_points[:, turn]).sum(axis=(1, 2)) for turn in turns]
    order = np.array(turns)[np.argmin(misfits, axis=0)]
    if partners.shape[1] > corners:
        distances = np.square(points[:, corners:, None] - partner_points[:, None, corners:]).sum(axis=-1)
        order = np.hstack([order, distances.argmin(axis=2) + corners])
    return np.take_along_axis(partners, order, axis=1)
