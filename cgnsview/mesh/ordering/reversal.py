"""Reversing one index direction of a structured zone, with all that is indexed by it in any zone."""

from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.ordering.edits import JOINS, joins_to
from cgnsview.sids import build, views
from cgnsview.tree import edits
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_FIELDS = (
    "GridCoordinates_t",
    "FlowSolution_t",
    "DiscreteData_t",
    "ArbitraryGridMotion_t",
    "UserDefinedData_t",
)
_DONOR_LISTS = ("PointListDonor", "CellListDonor")


@dataclass
class _Reversal:
    """Collects the new values, by path, so that a node which changes twice sees its first change."""

    zone: Place
    axis: int
    vertices: tuple[int, ...]
    values: dict[str, np.ndarray]

    def read(self, place: Place) -> np.ndarray:
        if place.path not in self.values:
            if place.node.data is None or place.node.data.dtype.kind not in "iufc":
                raise EditError("it holds no numbers, so it cannot follow the block", path=place.path)
            self.values[place.path] = np.array(place.node.data.read(), order="F")
        return self.values[place.path]

    def rows(self, place: Place, count: int) -> np.ndarray:
        """A writeable view of the values with `count` rows."""
        values = self.read(place)
        if values.size % count:
            raise EditError("its shape does not fit the zone, so it cannot follow the block", path=place.path)
        return values.reshape((count, -1), order="F")

    def mirror_indices(self, place: Place, location: str) -> np.ndarray:
        indices = self.rows(place, len(self.vertices))
        on_vertices = location in ("Vertex", f"{'IJK'[self.axis]}FaceCenter")
        if location == "FaceCenter" and place.node.label == "IndexRange_t":
            flat = indices[:, 0] == indices[:, -1]
            on_vertices = flat[self.axis]
            location = location if on_vertices and flat.sum() > 1 else "known"
        if location in ("FaceCenter", "EdgeCenter"):
            raise EditError(f"at {location} it is not certain which way these entries face", path=place.path)
        indices[self.axis] = self.vertices[self.axis] + on_vertices - indices[self.axis]
        return indices


def reverse_axis(root: Node, zone_path: str, axis: int) -> Node:
    """Run the zone's index `axis` the other way. Every point, value, BC and join stays where it is."""
    zone = Place(root).at(zone_path)
    sizes = views.zone_sizes(zone)
    if sizes is None or axis >= len(sizes):
        raise EditError("the zone has changed since it was checked", path=zone_path)
    joins = joins_to(root, zone_path)
    for join in {place.path: place for place in (*joins, *zone.walk())}.values():
        if join.node.label == JOINS[0] and join.child("Transform") is None:
            identity = np.arange(1, (views.index_dimension(join) or len(sizes)) + 1, dtype=np.int32)
            root = edits.insert(root, join.path, Node("Transform", build.TRANSFORM_LABEL, identity))
    reversal = _Reversal(Place(root).at(zone_path), axis, tuple(sizes[:, 0].tolist()), {})
    for join in joins:
        _follow_as_donor(reversal, Place(root).at(join.path))
    for place in reversal.zone.walk():
        _follow(reversal, place)
    for path, values in reversal.values.items():
        root = edits.update(root, path, value=values)
    return root


def _follow_as_donor(reversal: _Reversal, join: Place) -> None:
    for place in join.children():
        name = place.node.name
        if name == "Transform":
            transform = reversal.read(place)
            transform[abs(transform) == reversal.axis + 1] *= -1
        elif name == "InterpolantsDonor":
            weights = reversal.rows(place, len(reversal.vertices))
            weights[reversal.axis] = 1 - weights[reversal.axis]
        elif name in (*_DONOR_LISTS, "PointRangeDonor") and place.node.label != "UserDefinedData_t":
            reversal.mirror_indices(
                place, "CellCenter" if name == "CellListDonor" else views.grid_location(join)
            )


def _follow(reversal: _Reversal, place: Place) -> None:
    node = place.node
    point_sets = [
        child
        for child in place.children("IndexRange_t", "IndexArray_t")
        if not child.node.name.endswith("Donor") and child.node.name != "InwardNormalList"
    ]
    for point_set in point_sets:
        indices = reversal.mirror_indices(point_set, views.grid_location(place))
        if node.label == JOINS[0]:
            _turn_join(reversal, place, indices)
        elif point_set.node.label == "IndexRange_t":
            indices[reversal.axis] = indices[reversal.axis, ::-1]
            _flip_listed(reversal, place, tuple((abs(indices[:, -1] - indices[:, 0]) + 1).tolist()))
    if node.name == "InwardNormalIndex":
        reversal.rows(place, len(reversal.vertices))[reversal.axis] *= -1
    elif node.label in _FIELDS and not point_sets:
        _flip_fields(reversal, place)


def _turn_join(reversal: _Reversal, join: Place, own: np.ndarray) -> None:
    """Keep the range running the way it did, by swapping its ends and those of the donor range with them."""
    transform = reversal.rows(join.at("Transform"), len(reversal.vertices))[:, 0]
    transform[reversal.axis] *= -1
    donor, donor_axis = join.child("PointRangeDonor"), abs(int(transform[reversal.axis])) - 1
    if donor and 0 <= donor_axis < len(transform) and own[reversal.axis, 0] != own[reversal.axis, -1]:
        ends = reversal.rows(donor, len(transform))
        ends[donor_axis], own[reversal.axis] = ends[donor_axis, ::-1].copy(), own[reversal.axis, ::-1].copy()
        _flip_listed(reversal, join, tuple((abs(own[:, -1] - own[:, 0]) + 1).tolist()))


def _flip_listed(reversal: _Reversal, holder: Place, shape: tuple[int, ...]) -> None:
    """Flip the arrays that have a value for each entry of the holder's range."""
    if shape[reversal.axis] == 1:
        return
    planes = views.rind(holder, len(shape))
    shape = tuple((shape + planes.sum(axis=1)).tolist())
    _swap_rind(reversal, holder)
    for place in _listed_arrays(reversal.zone, holder):
        if place.node.data is not None and place.node.data.size > 1:
            values = reversal.read(place)
            if values.size % np.prod(shape):
                raise EditError(
                    "its size does not fit its range, so it cannot follow the block", path=place.path
                )
            entries = values.reshape((-1, *shape), order="F")
            entries[:] = np.flip(entries, 1 + reversal.axis)


def _listed_arrays(zone: Place, holder: Place) -> list[Place]:
    owners = [holder, *holder.children("BCData_t")]
    for data_set in holder.children("BCDataSet_t"):
        owners += [] if views.has_point_set(data_set.node) else data_set.children("BCData_t")
    pointer = "BCRegionName" if holder.node.label == "BC_t" else "GridConnectivityRegionName"
    for region in zone.children("ZoneSubRegion_t") if holder.node.label in ("BC_t", *JOINS) else ():
        owners += (
            [region] if views.text(region.node.child(pointer)).rpartition("/")[2] == holder.node.name else []
        )
    lists = [holder.child(name) for name in (*_DONOR_LISTS, "InwardNormalList")]
    return [array for owner in owners for array in owner.children("DataArray_t")] + list(filter(None, lists))


def _flip_fields(reversal: _Reversal, holder: Place) -> None:
    _swap_rind(reversal, holder)
    for place in holder.children("DataArray_t"):
        shape = place.node.shape
        fits = len(shape) == len(reversal.vertices) and place.node.data_type != "C1"
        if holder.node.label == "UserDefinedData_t":
            # Only its shape says that such an array follows the grid.
            fits = fits and all(
                0 <= full - own <= 1 for full, own in zip(reversal.vertices, shape, strict=True)
            )
        elif not fits and place.node.name != "BoundingBox":
            raise EditError("its shape does not fit the zone, so it cannot follow the block", path=place.path)
        if fits and place.node.name != "BoundingBox":
            reversal.values[place.path] = np.flip(reversal.read(place), reversal.axis)


def _swap_rind(reversal: _Reversal, holder: Place) -> None:
    for place in holder.children("Rind_t"):
        planes = reversal.rows(place, 2)
        planes[:, reversal.axis] = planes[::-1, reversal.axis].copy()
