"""Checks the ranges, lists and Transform of an interface, and returns the first issue found."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import cast

import numpy as np

from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.graph import GraphZone, Interface, entry_ids
from cgnsview.mesh.interfaces.transforms import AXES, written
from cgnsview.mesh.regions.locate_unstructured import ABSENT, element_dimensions
from cgnsview.mesh.regions.near_match import near_match_data
from cgnsview.mesh.regions.point_sets import read_point_set
from cgnsview.mesh.zones.loading import MeshError, StructuredZone
from cgnsview.sids import views
from cgnsview.tree.text import sizes


class IndexIssueKind(Enum):
    # The issue is in the interface's own point set, in a zone or in a node's data. Other rules report it.
    ELSEWHERE = auto()
    NO_DONOR = auto()
    NOT_STRUCTURED = auto()
    DONOR_POINTS = auto()
    PLACEHOLDER = auto()
    SIZE = auto()
    TRANSFORM = auto()
    MISMATCH = auto()
    ITSELF = auto()
    INTERPOLANTS = auto()


@dataclass(frozen=True)
class IndexIssue:
    """`child` is the name of the faulty node, and `entry` is the flat position of its first bad value."""

    kind: IndexIssueKind
    message: str = ""
    child: str = ""
    entry: int | None = None


_ELSEWHERE = IndexIssue(IndexIssueKind.ELSEWHERE)


def index_issue_of(interface: Interface) -> IndexIssue | None:
    """The first issue in the indices of an interface, or None if they are valid."""
    if "index issue" not in interface.known:
        interface.known["index issue"] = _first_issue(interface)
    return cast(IndexIssue | None, interface.known["index issue"])


def _first_issue(interface: Interface) -> IndexIssue | None:
    if interface.place.node.error or not interface.donor_name:
        return _ELSEWHERE
    if interface.donor is None:
        return IndexIssue(
            IndexIssueKind.NO_DONOR, f"The donor zone '{interface.donor_name}' is not in the file"
        )
    try:
        if interface.near_match:
            return _near_match_issue(interface, interface.donor)
        return (
            _range_issue(interface, interface.donor)
            if interface.ranged
            else _list_issue(interface, interface.donor)
        )
    except MeshError:
        return _ELSEWHERE


def _range_issue(interface: Interface, donor: GraphZone) -> IndexIssue | None:
    shape, own, theirs = interface.graph_zone.shape, interface.own_range, interface.donor_range
    if not shape or len(shape) != len(donor.shape):
        return _not_structured(interface.graph_zone, donor)
    if own is None or len(own.begin) != len(shape) or not own.within(shape):
        return _ELSEWHERE
    if theirs is None or len(theirs.begin) != len(shape):
        node = interface.place.node.child("PointRangeDonor")
        if node is None or node.data is None or node.data.dtype.kind not in "iu":
            return _ELSEWHERE
        message = f"PointRangeDonor has shape {list(node.shape)}, but should have [{len(shape)}, 2]"
        return IndexIssue(IndexIssueKind.DONOR_POINTS, message, "PointRangeDonor")
    if not theirs.within(donor.shape):
        return _out_of_range_issue(theirs, donor)
    return _transform_issue(interface, own, theirs)


def _near_match_issue(interface: Interface, donor: GraphZone) -> IndexIssue | None:
    near_match, shape = interface.near_match, interface.graph_zone.shape
    data = near_match_data(interface.place.node)
    assert near_match and data
    own, theirs, transform = near_match.own_range, near_match.donor_range, near_match.transform
    below = "" if data is interface.place.node else f"{data.name}/"
    if not shape or own is None or len(own.begin) != len(shape) or not own.within(shape):
        return _ELSEWHERE
    if donor.structured and not donor.shape:
        return _ELSEWHERE
    if theirs is None or not len(theirs.begin) == len(donor.shape) == len(shape):
        message = f"PointRangeDonor is not a range of a block with {len(shape)} index directions"
        return IndexIssue(IndexIssueKind.DONOR_POINTS, message)
    if not theirs.within(donor.shape):
        return replace(_out_of_range_issue(theirs, donor), child=below + "PointRangeDonor")
    if not transforms.is_valid(transform, len(shape)):
        return IndexIssue(
            IndexIssueKind.TRANSFORM, _invalid_transform(transform, len(shape)), below + "Transform"
        )
    ranges = (
        f"the {sizes(own.shape)} vertices of PointRange onto the {sizes(theirs.shape)} of PointRangeDonor"
    )
    if any(bool(ours) != bool(others) for ours, others in near_match.cell_counts()):
        return IndexIssue(IndexIssueKind.MISMATCH, f"Transform {written(transform)} does not map {ranges}")
    if not near_match.ratios_fit():
        ratios = ", ".join(f"{ratio:g}" for ratio in near_match.ratios)
        return IndexIssue(IndexIssueKind.SIZE, f"NMRatio ({ratios}) does not map {ranges}", below + "NMRatio")
    return None


def _invalid_transform(transform: transforms.Transform, dimension: int) -> str:
    axes = ", ".join(f"±{axis}" for axis in transforms.identity(dimension))
    return f"Transform is {written(transform)}, but should hold each of {axes} once"


def _not_structured(own: GraphZone, donor: GraphZone) -> IndexIssue:
    if unstructured := [graph_zone.name for graph_zone in (own, donor) if not graph_zone.structured]:
        found = f"zone {unstructured[0]} is unstructured"
    elif own.shape and donor.shape:
        found = (
            f"zone {own.name} has {len(own.shape)} index directions and {donor.name} has {len(donor.shape)}"
        )
    else:
        return _ELSEWHERE
    message = f"GridConnectivity1to1_t needs two structured zones of the same dimension, but {found}"
    return IndexIssue(
        IndexIssueKind.NOT_STRUCTURED, message + "; use a GridConnectivity_t of type Abutting1to1"
    )


def _out_of_range_issue(theirs: IndexRange, donor: GraphZone) -> IndexIssue:
    indices, limits = theirs.begin + theirs.end, donor.shape * 2
    entry = next(entry for entry, index in enumerate(indices) if not 0 < index <= limits[entry])
    axis = AXES[entry % len(donor.shape)]
    message = (
        f"PointRangeDonor {'begins' if entry < len(donor.shape) else 'ends'} at {axis} = {indices[entry]:,}, "
        f"but zone {donor.name} has vertices 1 to {limits[entry]:,} in {axis}"
    )
    return IndexIssue(IndexIssueKind.DONOR_POINTS, message, "PointRangeDonor", entry)


def _transform_issue(interface: Interface, own: IndexRange, theirs: IndexRange) -> IndexIssue | None:
    transform, dimension = interface.transform, len(own.begin)
    valid = transforms.is_valid(transform, dimension)
    if valid and transforms.fits(transform, own, theirs):
        if (
            interface.donor is interface.graph_zone
            and interface.periodic is None
            and transforms.is_still(transform, own, theirs)
        ):
            return IndexIssue(
                IndexIssueKind.ITSELF, "PointRangeDonor is the same as PointRange, in the same zone"
            )
        return None
    here, there = sizes(own.shape), sizes(theirs.shape)
    if sorted(own.shape) != sorted(theirs.shape):
        return IndexIssue(
            IndexIssueKind.SIZE, f"PointRange has {here} vertices, but PointRangeDonor has {there}"
        )
    stored = interface.place.node.child("Transform")
    if not transform:
        return _ELSEWHERE
    if not valid:
        return IndexIssue(IndexIssueKind.TRANSFORM, _invalid_transform(transform, dimension), "Transform")
    message = (
        f"{'' if stored else 'The default '}Transform {written(transform)} does not map the {here} "
        f"vertices of PointRange onto the {there} of PointRangeDonor"
    )
    return IndexIssue(IndexIssueKind.MISMATCH, message, "Transform" if stored else "")


def _list_issue(interface: Interface, donor: GraphZone) -> IndexIssue | None:
    own = interface.located()
    # Without coordinates nothing can be located, but the lists can still be counted.
    if interface.graph_zone.zone.has_points and not own.complete:
        return _ELSEWHERE
    if not interface.donor_set:
        return None
    name, count = (
        interface.donor_set,
        read_point_set(interface.place, interface.graph_zone.zone.index_dimension).size,
    )
    dimension, node = donor.zone.index_dimension, interface.place.node.child(name)
    if name == "CellListDonor" and node and node.data and node.data.size <= 3:
        values = views.integers(node)
        if (
            (len(values) <= dimension or node.shape == (3, 1))
            and (count > 1 or not any(values))
            and (interface.donor is interface.graph_zone or 0 in values)
        ):
            return IndexIssue(
                IndexIssueKind.PLACEHOLDER,
                "CellListDonor is a dummy entry, not a donor cell for each point",
                name,
            )
    try:
        listed = read_point_set(interface.place, dimension, donor=True)
    except MeshError as error:
        integers = node is not None and node.data is not None and node.data.dtype.kind in "iu"
        return IndexIssue(IndexIssueKind.DONOR_POINTS, error.cause, name) if integers else _ELSEWHERE
    if listed.size != count:
        return IndexIssue(
            IndexIssueKind.SIZE, f"The interface has {count:,} points, but {name} has {listed.size:,}", name
        )
    if listed.indices is not None and name == "CellListDonor":
        return _cell_issue(interface, donor, listed.indices)
    return _point_issue(interface, donor)


def _point_issue(interface: Interface, donor: GraphZone) -> IndexIssue | None:
    if not interface.paired or not donor.measurable:
        return None
    own, theirs = interface.located(), interface.located(donor=True)
    for unread in theirs.issues:
        if unread.lost:
            message = unread.message.replace("the zone", f"zone {donor.name}")
            return IndexIssue(IndexIssueKind.DONOR_POINTS, message, interface.donor_set, unread.entry)
    if issue := _face_issue(interface, donor):
        return issue
    if (
        interface.donor is interface.graph_zone
        and interface.periodic is None
        and own.zone
        and own.region
        and theirs.region
    ):
        ids, donor_ids = (entry_ids(own.zone, region) for region in (own.region, theirs.region))
        if np.array_equal(ids, donor_ids):
            return IndexIssue(
                IndexIssueKind.ITSELF,
                f"{interface.donor_set} lists the interface's own points, in the same zone",
            )
    return None


def _face_issue(interface: Interface, donor: GraphZone) -> IndexIssue | None:
    """Finds faces that are paired with elements of another dimension, which the gap would not reveal."""
    zone, region = donor.zone, interface.located().region
    if isinstance(zone, StructuredZone) or views.grid_location(interface.place) in ("Vertex", "CellCenter"):
        return None
    listed = read_point_set(interface.place, 1, donor=True).indices
    if listed is None or region is None or region.location is not zone.side_location:
        return None
    dimensions = element_dimensions(zone, listed[:, 0].astype(np.int64))
    if not len(rows := np.flatnonzero((dimensions >= 0) & (dimensions != zone.cell_dimension - 1))):
        return None
    side = "face" if zone.cell_dimension == 3 else "edge"
    message = (
        f"{interface.donor_set} holds {listed[rows[0], 0]:,}, "
        f"which is not one of the {side} elements of zone {donor.name}"
    )
    message += f" ({len(rows):,} of its {len(listed):,} entries)" if len(rows) > 1 else ""
    return IndexIssue(IndexIssueKind.DONOR_POINTS, message, interface.donor_set, int(rows[0]))


def _cell_issue(interface: Interface, donor: GraphZone, cells: np.ndarray) -> IndexIssue | None:
    zone, interpolants = donor.zone, interface.place.node.child("InterpolantsDonor")
    if isinstance(zone, StructuredZone):
        # With interpolants, some writers name the last vertex of a direction and give it the interpolant 0.
        wrong = (cells < 1) | (cells > (zone.shape if interpolants else zone.cell_shape))
        available = f"cells {IndexRange((1,) * len(zone.shape), zone.cell_shape)}"
    else:
        wrong = element_dimensions(zone, cells[:, 0].astype(np.int64))[:, None] == ABSENT
        available = "no such element"
    if wrong.any():
        rows = np.flatnonzero(wrong.any(axis=1))
        cell = ", ".join(map(str, cells[rows[0]].tolist()))
        message = f"CellListDonor holds ({cell}), but zone {donor.name} has {available}"
        message += f" ({len(rows):,} of its {len(cells):,} entries)" if len(rows) > 1 else ""
        return IndexIssue(IndexIssueKind.DONOR_POINTS, message, "CellListDonor", int(wrong.argmax()))
    if interpolants is None:
        return None
    if interpolants.data is None or interpolants.data.dtype.kind not in "iuf":
        return _ELSEWHERE
    shape = interpolants.shape
    rows_of_values = shape[0] if len(shape) > 1 else shape[0] // max(len(cells), 1)
    if not 0 < rows_of_values <= 3 or rows_of_values * len(cells) != interpolants.data.size:
        wanted = [(views.base_dimensions(interface.place) or (3,))[0], len(cells)]
        message = f"InterpolantsDonor has shape {list(shape)}, but should have {wanted}"
        return IndexIssue(IndexIssueKind.INTERPOLANTS, message, "InterpolantsDonor")
    return None
