"""Chooses the 1-to-1 interfaces that a merge closes, called seams here, and pairs their vertices."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cgnsview.mesh.core.arrays import ElementBatch
from cgnsview.mesh.core.components import connected_components
from cgnsview.mesh.core.region import Location
from cgnsview.mesh.interfaces.gaps import GapLevel, agree, gap_of
from cgnsview.mesh.interfaces.graph import Interface, ZoneGraph
from cgnsview.mesh.interfaces.index_checks import index_issue_of
from cgnsview.mesh.regions.entries import batches_of
from cgnsview.mesh.renumbering.contents import own_sets
from cgnsview.mesh.solutions.steps import pointer_tables
from cgnsview.mesh.zones.loading import Zone
from cgnsview.operations.zones.merged_fields import MergeNotes
from cgnsview.operations.zones.merged_map import MergedPart
from cgnsview.operations.zones.merged_patches import patch_under
from cgnsview.operations.zones.nodes import index_type, with_nodes
from cgnsview.sids import build, views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, parent_of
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


def repeats_its_opposite(seam: Interface) -> bool:
    """Whether an interface that comes earlier pairs the same vertices, so that this one is not needed."""
    other = seam.opposite if seam.ranged else None
    if other is None or other.path >= seam.path or why_not_a_seam(other):
        return False
    return agree(seam, other)


def _vertex_pairs(seam: Interface) -> Iterator[tuple[np.ndarray, np.ndarray]]:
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


def join_vertices(graph: ZoneGraph, parts: list[MergedPart], seams: list[str]) -> int:
    """Give the parts their new vertex ids, and return how many there are."""
    starts = np.cumsum([0, *(part.zone.vertex_count for part in parts)])
    start_of = {part.zone.path: start for part, start in zip(parts, starts.tolist(), strict=False)}
    pairs = [np.empty((2, 0), np.int64)]
    for path in seams:
        checkpoint()
        zone = parent_of(parent_of(path))
        seam = graph.zone_at(Place(graph.root).at(zone)).interfaces.get(path)
        if seam is None or seam.donor is None:
            raise EditError("the zones cannot be merged, since the interface is not valid", path=path)
        for own, donor in _vertex_pairs(seam):
            pairs.append(np.stack([own + start_of[zone], donor + start_of[seam.donor.path]]))
    # Only the vertices on seams enter the search, which keeps it small.
    joined, ends = np.unique(np.hstack(pairs), return_inverse=True)
    leaders = joined[connected_components(len(joined), *ends.reshape(2, -1))]
    on_seam, remains = np.zeros(starts[-1], bool), np.ones(starts[-1], bool)
    on_seam[joined], remains[joined] = True, leaders == joined
    new_ids = np.cumsum(remains, dtype=index_type(int(starts[-1]))) - 1
    new_ids[joined] = new_ids[leaders]
    for part, (start, stop) in zip(parts, pairwise(starts), strict=True):
        part.vertices, part.on_seam = new_ids[start:stop], on_seam[start:stop]
    return int(remains.sum())


def without_seams(root: Node, seams: list[str], notes: MergeNotes) -> Node:
    """The seams are removed. A subregion on one gets its point set, and data under one is a loss."""
    top, changed = Place(root), dict[str, Node | None].fromkeys(seams)
    for seam in filter(None, map(top.find, seams)):
        for data in seam.children("UserDefinedData_t"):
            notes.losses.append(f"{data.path} belongs to an interface that the merge closes")
    for zone in dict.fromkeys(parent_of(parent_of(seam)) for seam in seams):
        for region in top.at(zone).children("ZoneSubRegion_t"):
            if (patch := patch_under(region)) and patch.path in changed:
                replaced = ("GridConnectivityRegionName", "GridLocation")
                children = [child for child in region.node.children if child.name not in replaced]
                extent = [
                    build.location(views.grid_location(patch)),
                    *(each.node for each in own_sets(patch)),
                ]
                changed[region.path] = region.node.replace(children=[*extent, *children])
    return with_nodes(root, changed)
