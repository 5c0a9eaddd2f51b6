"""The cures that no operation provides: other forms of coordinates and of BCs."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cgnsview.checks.fixing import apply_fixes, selection
from cgnsview.mesh.core.region import Location
from cgnsview.mesh.edits.new_bc import structured_sets
from cgnsview.mesh.interfaces.contacts import uncovered_faces_of
from cgnsview.mesh.regions.bc_faces import bc_faces, bcs_of
from cgnsview.mesh.regions.entries import sides_of
from cgnsview.mesh.regions.interpolation_data import is_interpolation_data
from cgnsview.mesh.regions.point_sets import point_set_nodes
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.zones.coordinates import read_coordinates
from cgnsview.mesh.zones.loading import StructuredZone, load_zone, zones
from cgnsview.operations.boundaries import editing
from cgnsview.operations.boundaries.faces import located_in_full, subregions_on
from cgnsview.operations.core import OperationResult
from cgnsview.operations.transform.grids import coordinate_arrays, with_fitted_box
from cgnsview.readers.cures import FIRST, Cure, after
from cgnsview.readers.detections.named_faces import is_forward_vertex_range
from cgnsview.sids import build, views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted

_CARTESIAN = ["CoordinateX", "CoordinateY", "CoordinateZ"]


def result_of(root: Node, changes: Changes, change: str, losses: Sequence[str] = ()) -> OperationResult:
    new = editing.applied(root, changes)
    return OperationResult(new, [] if new is root else [change], losses)


def _cartesian(root: Node) -> OperationResult:
    changes, losses, count = Changes(), [], 0
    for zone in steps(zones(root)):
        for grid in zone.children("GridCoordinates_t"):
            stored = grid.node.labelled("DataArray_t")
            if [array.name for array in stored] == _CARTESIAN[: len(stored)]:
                continue
            old = coordinate_arrays(grid)
            arrays = (
                _converted(zone, grid, old) if "r" in old and not {"x", "y"} <= old.keys() else _sorted(old)
            )
            used = {place.node.name for place in old.values()} if len(arrays) >= len(old) else _CARTESIAN
            others = [array for array in stored if array.name not in used]
            losses += [f"{grid.path}/{array.name} is not one of the coordinates" for array in others]
            if arrays != stored:
                changes.edit(grid.path, partial(_with_coordinates, arrays=arrays))
                count += 1
    return result_of(root, changes, f"Stored {counted(count, 'grid')} as CoordinateX, Y and Z", losses)


def _sorted(old: dict[str, Place]) -> list[Node]:
    names = [name for name in "xyz" if name in old] or [name for name in ("xi", "eta", "zeta") if name in old]
    if not names:
        raise EditError("a grid has no coordinates with standard names")
    letters = {"xi": "x", "eta": "y", "zeta": "z"}
    wanted = {name: f"Coordinate{letters.get(name, name).upper()}" for name in names}
    nodes = {wanted[name]: old[name].node for name in names}
    return [node if node.name == name else node.replace(name=name) for name, node in nodes.items()]


def _converted(zone: Place, grid: Place, old: dict[str, Place]) -> list[Node]:
    sizes = views.zone_sizes(zone)
    if sizes is None or "theta" not in old:
        raise EditError("coordinates with a radius but no angle have no Cartesian form", path=grid.path)
    coordinates = read_coordinates(zone, grid.node.name, tuple(sizes[:, 0].tolist()))
    radius = old["r"].node
    columns = coordinates.read_all().T.astype("f4" if radius.data_type == "R4" else "f8")
    return [
        build.array(name, column.reshape(coordinates.shape, order="F"), *radius.children)
        for name, column in zip(_CARTESIAN[: len(old)], columns, strict=False)
    ]


def _with_coordinates(grid: Node, arrays: list[Node]) -> Node:
    others = [child for child in grid.children if child.label != "DataArray_t"]
    return with_fitted_box(grid.replace(children=[*arrays, *others]))


def _vertex_ranges(root: Node) -> OperationResult:
    changes, count = Changes(), 0
    losses: list[str] = []
    for place in steps(zones(root)):
        bcs = [
            bc
            for bc in bcs_of(place)
            if not is_forward_vertex_range(bc) or views.grid_location(bc) != "Vertex"
        ]
        if not bcs or not isinstance(zone := load_zone(place), StructuredZone):
            continue
        faces, taken = bc_faces(place), {bc.node.name for bc in bcs_of(place)}
        for bc in bcs:
            region = faces[bc.path].region if located_in_full(bc) else None
            if region is None or region.location is not zone.side_location or not region.size:
                continue
            sides = sides_of(zone, region)
            if (zone.boundary_rows(sides) < 0).any():
                raise EditError("not all faces of the BC are on the boundary of the block", path=bc.path)
            ranges = [nodes[0] for nodes in structured_sets(zone, sides, max_ranges=len(sides))]
            _set_ranges(
                bc, [editing.with_zone_indices(each, place) for each in ranges], taken, changes, losses
            )
            count += 1
    return result_of(root, changes, f"Made {counted(count, 'BC')} a range of vertices", losses)


def _set_ranges(bc: Place, ranges: list[Node], taken: set[str], changes: Changes, losses: list[str]) -> None:
    """The BC gets the first range, and a copy of it each of the others. Its data keeps the old point set."""
    old_set = [point_set_nodes(bc.node)[0], build.location(views.grid_location(bc))]
    for region in subregions_on(bc):
        changes.edit(region.path, partial(_with_point_set, point_set=old_set))
    common, data = [], []
    for child in bc.node.children:
        if child.name == "InwardNormalList":
            losses.append(f"{bc.path}/InwardNormalList has a normal for each entry of the old point set")
        elif child.label in ("BCDataSet_t", "UserDefinedData_t") and _has_local_values(child):
            data.append(child if point_set_nodes(child) else _with_point_set(child, old_set))
        elif child is not old_set[0] and child.label != "GridLocation_t":
            common.append(child)
    changes.edit(bc.path, lambda node: node.replace(children=[ranges[0], *common, *data]))
    assert bc.parent
    copies = [
        Node(editing.claim_name(bc.node.name, taken), "BC_t", bc.node.data, [each, *common])
        for each in ranges[1:]
    ]
    editing.append(changes, bc.parent, copies)


def _has_local_values(holder: Node) -> bool:
    arrays = (place.node for place in Place(holder).walk() if place.node.label == "DataArray_t")
    return any(array.data_type != "C1" and np.prod(array.shape) > 1 for array in arrays)


def _with_point_set(holder: Node, point_set: list[Node]) -> Node:
    kept = [
        each for each in holder.children if each.label != "GridLocation_t" and each.name != "BCRegionName"
    ]
    return holder.replace(children=[*point_set, *kept])


def _point_lists(root: Node) -> OperationResult:
    changes, count = Changes(), 0
    for zone in steps(zones(root)):
        for bc in bcs_of(zone) if views.zone_type(zone) == "Unstructured" else ():
            region = located_in_full(bc) if bc.child("PointRange") else None
            if region and region.numbers is not None and region.location is not Location.VERTEX:
                changes.removed.add(f"{bc.path}/PointRange")
                editing.append(
                    changes, bc, [editing.with_zone_indices(build.point_list(region.numbers), zone)]
                )
                count += 1
    return result_of(root, changes, f"Made {counted(count, 'BC')} a PointList")


def _with_missing_interfaces(root: Node) -> OperationResult:
    """A merge joins only what interfaces pair, so it would leave a crack where one is missing."""
    if not any(uncovered_faces_of(base).contacts for base in Place(root).children("CGNSBase_t")):
        return OperationResult(root)
    fixed = apply_fixes(root, selection(["missing-interface"]))
    fixes = [finding.fix for finding in fixed.applied if finding.fix]
    warnings = dict.fromkeys(fix.unsafe_reason.rstrip(".") for fix in fixes if not fix.safe)
    return OperationResult(fixed.report.root, [fix.description for fix in fixes], warnings=list(warnings))


def _without_interpolation_data(root: Node) -> OperationResult:
    changes = Changes()
    regions = (region for zone in zones(root) for region in zone.children("ZoneSubRegion_t"))
    changes.removed.update(each.path for each in regions if is_interpolation_data(each.node))
    losses = [f"{path} holds Cassiopee's interpolation data" for path in sorted(changes.removed)]
    return result_of(root, changes, f"Removed {counted(len(losses), 'subregion')}", losses)


NO_INTERPOLATION_DATA = Cure("Remove Cassiopee's interpolation data", _without_interpolation_data, FIRST)
CARTESIAN = Cure("Store the coordinates as X, Y and Z", _cartesian, FIRST + 0.5)
VERTEX_RANGES = Cure("Make the BCs of blocks ranges of vertices", _vertex_ranges, after("face_bcs"))
POINT_LISTS = Cure("Make the BCs lists of faces", _point_lists, after("cells_first"))
EXTRUDE = Cure("Extrude the mesh by one layer of depth 1", "extrude", after("face_bcs") + 0.1, {"layers": 1})
ADD_INTERFACES = Cure(
    "Add interfaces where zones touch", _with_missing_interfaces, FIRST + 0.75, is_auxiliary=True
)
