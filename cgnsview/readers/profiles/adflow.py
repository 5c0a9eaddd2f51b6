"""ADflow, the multi-block structured solver of the MDO Lab."""

from collections.abc import Iterator

from cgnsview.checks.rule import Violation
from cgnsview.mesh.regions.bc_faces import bcs_of
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.regions.point_sets import point_set_nodes
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.zones.ghost_cells import ghost_cells_of
from cgnsview.mesh.zones.loading import zones as zones_of
from cgnsview.operations.boundaries import editing
from cgnsview.operations.core import OperationResult
from cgnsview.readers import common, cures, reforms
from cgnsview.readers.detections import boundaries, zones
from cgnsview.readers.detections.scope import each_base, each_block
from cgnsview.readers.profile import Evidence, Outcome, Profile, Requirement
from cgnsview.sids import build, views
from cgnsview.sids.units import units_of
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

_UNKNOWN_TYPES = ("", "Null", "BCTypeNull", "BCGeneral", "BCDirichlet", "BCNeumann", "FamilySpecified")
_USER_TYPES = ("BCOverset", "BCSlidingMesh")
_FAMILY_USER_TYPES = (
    *("BCMassBleedInflow", "BCMassBleedOutflow"),
    *(f"BCDomainInterface{given}" for given in ("All", "RhoUVW", "P", "Rho", "Total")),
)


@each_base
def _not_3d(base: Place) -> Iterator[Violation]:
    dimensions = views.base_dimensions(base)
    if dimensions and dimensions != (3, 3) and base.path == base.root.children("CGNSBase_t")[0].path:
        yield Violation(f"{base.node.name} has {dimensions[0]}-D cells in {dimensions[1]}-D space")


def _is_face(place: Place) -> bool:
    """ADflow skips a BC on an edge or a point, whatever its type."""
    region = locate(place).region
    return bool(region and region.boxes and region.boxes[0].shape.count(1) == 1)


def _has_usable_type(bc: Place) -> bool:
    bc_type, holder, names = views.bc_type(bc), bc, set(_USER_TYPES)
    if views.text(bc.node) == "FamilySpecified":
        holder, names = views.find_family(bc, views.family_of(bc) or "") or bc, {*names, *_FAMILY_USER_TYPES}
    if bc_type not in ("UserDefined", "BCTypeUserDefined"):
        return bc_type not in _UNKNOWN_TYPES
    user_data = holder.node.labelled("UserDefinedData_t")
    return len(user_data) == 1 and user_data[0].name in names


@each_block
def _unknown_bc_types(zone: Place) -> Iterator[Violation]:
    bcs = [bc for bc in bcs_of(zone) if not _has_usable_type(bc) and _is_face(bc)]
    types = ", ".join(dict.fromkeys(views.bc_type(bc) or "none" for bc in bcs))
    return boundaries.at_nodes(bcs, f"has the type {types}", f"have the type {types}")


@each_block
def _general_flow_bcs(zone: Place) -> Iterator[Violation]:
    bcs = [bc for bc in bcs_of(zone) if views.bc_type(bc) in ("BCInflow", "BCOutflow")]
    return boundaries.at_nodes(bcs, "is BCInflow or BCOutflow", "are BCInflow or BCOutflow")


def _missing_family(place: Place) -> str:
    name = views.family_of(place) or ""
    base = place.enclosing("CGNSBase_t")
    return name if base and not base.child(name, "Family_t") else ""


@each_block
def _missing_zone_family(zone: Place) -> Iterator[Violation]:
    if name := _missing_family(zone):
        yield Violation(f"{zone.node.name} names the family {name}, which its base does not have")


def _with_zone_families(root: Node) -> OperationResult:
    changes, count = Changes(), 0
    for base in Place(root).children("CGNSBase_t"):
        names = dict.fromkeys(map(_missing_family, base.children("Zone_t")))
        families = [build.family(name) for name in names if name and "/" not in name and not base.child(name)]
        editing.append(changes, base, families)
        count += len(families)
    return reforms.result_of(root, changes, f"Added {counted(count, 'family', 'families')}")


def _normal_lists(zone: Place) -> list[Place]:
    return [normals for bc in bcs_of(zone) if (normals := bc.child("InwardNormalList"))]


@each_block
def _bcs_with_normals(zone: Place) -> Iterator[Violation]:
    bcs = [normals.parent for normals in _normal_lists(zone) if normals.parent]
    return boundaries.at_nodes(bcs, "has an InwardNormalList", "have an InwardNormalList")


def _without_normals(root: Node) -> OperationResult:
    changes = Changes()
    changes.removed.update(each.path for zone in zones_of(root) for each in _normal_lists(zone))
    losses = [f"{path} is removed" for path in sorted(changes.removed)]
    return reforms.result_of(root, changes, f"Removed {counted(len(losses), 'InwardNormalList')}", losses)


def _coordinates_without_unit(zone: Place) -> dict[str, Node]:
    """The arrays that inherit another unit than meters, each with the node that states it."""
    found = {}
    for array in (
        each for grid in zone.children("GridCoordinates_t") for each in grid.children("DataArray_t")
    ):
        units = None if array.children("DimensionalUnits_t") else units_of(array)
        if units and units.value["Length"] in ("Millimeter", "Centimeter", "Foot", "Inch"):
            found[array.path] = array.at(units.path).node
    return found


@each_block
def _inherited_unit(zone: Place) -> Iterator[Violation]:
    if found := _coordinates_without_unit(zone):
        length = views.names(next(iter(found.values())))[1]
        yield Violation(f"The coordinates of {zone.node.name} inherit the unit {length}")


def _with_own_units(root: Node) -> OperationResult:
    changes = Changes()
    found = {
        path: units for zone in zones_of(root) for path, units in _coordinates_without_unit(zone).items()
    }
    for path, units in found.items():
        editing.append(changes, Place(root).at(path), [units])
    return reforms.result_of(root, changes, f"Copied the units to {counted(len(found), 'coordinate array')}")


def _is_vertex_range(place: Place) -> bool:
    return boundaries.point_set_name(place) == "PointRange" and views.grid_location(place) == "Vertex"


@each_block
def _unsupported_interfaces(zone: Place) -> Iterator[Violation]:
    unsupported = [
        each
        for each in boundaries.interfaces_of(zone)
        if each.node.label == "GridConnectivity_t"
        and views.connectivity_type(each) != "Overset"
        and not (_is_vertex_range(each) and each.child("PointListDonor"))
    ]
    what = "a range of vertices with a PointListDonor"
    return boundaries.at_nodes(unsupported, f"is not {what}", f"are not {what}")


def _overset_as_bcs(root: Node) -> OperationResult:
    changes, losses, count = Changes(), [], 0
    for zone in zones_of(root):
        overset = [
            each for each in boundaries.interfaces_of(zone) if views.connectivity_type(each) == "Overset"
        ]
        marker = Node("BCOverset", "UserDefinedData_t")
        bcs = [
            build.bc(each.node.name, "UserDefined", point_set_nodes(each.node)[0], marker)
            for each in overset
            if _is_vertex_range(each) and _is_face(each)
        ]
        if bcs:
            editing.append_to_group(changes, zone, "ZoneBC_t", bcs)
        changes.removed.update(each.path for each in overset)
        losses += [f"{each.path} has donors, which ADflow searches for itself" for each in overset]
        count += len(bcs)
    change = f"Replaced {counted(len(losses), 'overset interface')} with {counted(count, 'BC')}"
    return reforms.result_of(root, changes, change, losses)


@each_block
def _ghost_cells(zone: Place) -> Iterator[Violation]:
    if ghost_cells_of(zone):
        yield Violation(f"The size of {zone.node.name} includes ghost cells")


PROFILE = Profile(
    "adflow",
    "ADflow",
    "ADflow 2.13.1",
    Evidence.READ,
    "ADflow takes 3-D structured blocks, in which every face has one BC or one interface. The facts are from "
    "its files readCGNSGrid.F90 and gridChecking.F90.",
    [
        Requirement("no-zone", Outcome.REFUSES, zones.no_zone, "ADflow needs a mesh"),
        Requirement(
            "unstructured-zone",
            Outcome.REFUSES,
            zones.unstructured_zone,
            "ADflow takes only structured blocks",
            remedy="No conversion can make blocks from an unstructured mesh",
        ),
        Requirement(
            "further-base",
            Outcome.DROPS,
            zones.zones_in_further_bases,
            "ADflow reads only the first base",
            [cures.FIRST_BASE],
        ),
        common.block_dimension("ADflow"),
        Requirement("not-3d", Outcome.REFUSES, _not_3d, "ADflow takes only 3-D meshes", [reforms.EXTRUDE]),
        Requirement(
            "not-cartesian",
            Outcome.REFUSES,
            zones.not_cartesian,
            "ADflow takes only CoordinateX, CoordinateY and CoordinateZ",
            [reforms.CARTESIAN],
        ),
        Requirement(
            "inherited-unit",
            Outcome.MISREADS,
            _inherited_unit,
            "ADflow reads the unit only from the coordinate arrays themselves, and otherwise takes meters",
            [cures.Cure("Copy the units to the coordinates", _with_own_units, cures.LAST - 1)],
        ),
        Requirement(
            "ghost-cells",
            Outcome.MISREADS,
            _ghost_cells,
            "ADflow takes ghost cells for real cells",
            remedy="Remove them with the program that added them",
        ),
        Requirement(
            "missing-family",
            Outcome.REFUSES,
            _missing_zone_family,
            "ADflow needs the family of each zone",
            [cures.Cure("Add the missing families", _with_zone_families, cures.LAST - 1)],
        ),
        Requirement(
            "bc-list",
            Outcome.REFUSES,
            boundaries.block_bcs_as_lists,
            "ADflow takes a BC only as a range of vertices",
            [reforms.VERTEX_RANGES],
        ),
        Requirement(
            "bc-location",
            Outcome.MISREADS,
            boundaries.block_bcs_not_at_vertices,
            "ADflow takes every range for a range of vertices",
            [reforms.VERTEX_RANGES],
        ),
        Requirement(
            "bc-normals",
            Outcome.REFUSES,
            _bcs_with_normals,
            "ADflow cannot read a BC that has normals",
            [cures.Cure("Remove the normals of the BCs", _without_normals, cures.FIRST + 0.9)],
        ),
        Requirement(
            "bc-type",
            Outcome.REFUSES,
            _unknown_bc_types,
            "ADflow needs a physical type for each BC, or UserDefined with a child such as BCOverset",
            remedy="Choose a type with bc --set",
        ),
        Requirement(
            "general-flow-bc",
            Outcome.IGNORES,
            _general_flow_bcs,
            "ADflow takes these types for a far field, which an internal flow may not have",
            remedy="Choose the subsonic or supersonic type with bc --set",
        ),
        Requirement(
            "overset-interface",
            Outcome.REFUSES,
            boundaries.overset_interfaces,
            "ADflow takes an overset boundary only as a BC",
            [cures.Cure("Replace the overset interfaces with BCs", _overset_as_bcs, cures.after("face_bcs"))],
        ),
        Requirement(
            "interface-form",
            Outcome.REFUSES,
            _unsupported_interfaces,
            "ADflow takes no other form of GridConnectivity_t",
            remedy="If the two sides match, delete these nodes, and fix will add 1-to-1 interfaces",
        ),
        Requirement(
            "uncovered-boundary",
            Outcome.REFUSES,
            boundaries.uncovered_faces,
            "ADflow needs a BC or an interface on every face of a block",
            [reforms.ADD_INTERFACES],
            "Choose a type for these faces with bc --cover",
        ),
    ],
    rejects=dict.fromkeys(
        ("face-covered-twice", "missing-opposite-interface", "bad-transform", "transform-mismatch"),
        Outcome.REFUSES,
    ),
)
