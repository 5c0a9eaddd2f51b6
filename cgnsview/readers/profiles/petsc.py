"""PETSc's DMPlex, which has two readers. A file suits PETSc if one of them reads it whole."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cgnsview.checks.rule import Violation
from cgnsview.elements.types import ElementType
from cgnsview.mesh.regions.bc_faces import bc_faces, bcs_of
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.mesh.zones.loading import zones as zones_of
from cgnsview.operations.boundaries.faces import subregions_on
from cgnsview.operations.cells.drafts import read_drafts
from cgnsview.operations.cells.rewriting import ZoneRewrite, rewrite_zones
from cgnsview.operations.core import OperationResult
from cgnsview.operations.transform.grids import coordinate_arrays
from cgnsview.readers import common, cures, reforms
from cgnsview.readers.detections import boundaries, sections, zones
from cgnsview.readers.detections.scope import each_unstructured_zone, each_zone
from cgnsview.readers.profile import Detection, Evidence, Outcome, Profile, Requirement, Subject
from cgnsview.sids import views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

_HIGHEST_ORDER = {"BAR": 4, "TRI": 3, "QUAD": 4, "TETRA": 3, "HEXA": 3}
_PARALLEL = "PETSc's parallel reader"


def _needs_default_reader(zone: Place) -> bool:
    """Whether the cells have shapes that the parallel reader cannot take."""
    shapes = {
        kind.shape
        for each in sections.cell_sections(zone)
        for kind in each.fixed_types
        if _is_cell(kind, zone)
    }
    return len(shapes) > 1 or not shapes <= _HIGHEST_ORDER.keys()


def _is_cell(kind: ElementType, zone: Place) -> bool:
    return kind.dimension == sections.cell_dimension(zone)


def _suits_default_reader(zone: Place) -> bool:
    found = sections.section_types(zone)
    is_linear = all(kind.order == 1 and _is_cell(kind, zone) for each in found for kind in each.fixed_types)
    return len(found) == 1 and is_linear and not bcs_of(zone)


def _takes_default_reader(root: Place) -> bool:
    places = [zone for zone in zones_of(root.node) if views.zone_type(zone) == "Unstructured"]
    return any(
        _needs_default_reader(zone) or (len(places) == 1 and _suits_default_reader(zone)) for zone in places
    )


def _in_parallel(detect: Detection) -> Detection:
    return lambda subject: () if _takes_default_reader(subject.root) else detect(subject)


def _by_default(detect: Detection) -> Detection:
    return lambda subject: detect(subject) if _takes_default_reader(subject.root) else ()


def _not_hdf5(subject: Subject) -> Iterator[Violation]:
    if subject.container == "adf":
        yield Violation("The file is ADF")


@each_zone
def _extra_coordinate(zone: Place) -> Iterator[Violation]:
    count, dimension = len(zones.coordinate_names(zone)), sections.cell_dimension(zone)
    if count > dimension:
        yield Violation(f"{zone.node.name} has {dimension}-D cells and {count} coordinates")


def _without_extra_coordinates(root: Node) -> OperationResult:
    changes, losses = Changes(), []
    for zone in zones_of(root):
        dimension = sections.cell_dimension(zone)
        if len(zones.coordinate_names(zone)) <= dimension or zone.parent is None:
            continue
        points = load_zone(zone).points()
        if np.ptp(points[:, dimension:], axis=0).max() > zones.FLAT * np.ptp(points, axis=0).max():
            where = "in the x-y plane" if dimension == 2 else "along x"
            raise EditError(f"the mesh does not lie {where}", path=zone.path)
        for grid in zone.children("GridCoordinates_t"):
            extra = [
                array for name, array in coordinate_arrays(grid).items() if name not in "xyz"[:dimension]
            ]
            changes.removed.update(array.path for array in extra)
            losses += [f"{array.path} is not zero" for array in extra if array.node.value.any()]
        changes.set_value(zone.parent.path, np.array([dimension, dimension], np.int32))
    return reforms.result_of(
        root, changes, f"Removed {counted(len(changes.removed), 'coordinate array')}", losses
    )


@each_unstructured_zone
def _bcs_not_lists(zone: Place) -> Iterator[Violation]:
    bcs = [
        bc
        for bc in bcs_of(zone)
        if bc.child("PointRange") and views.grid_location(bc) in boundaries.FACE_LOCATIONS
    ]
    return boundaries.at_nodes(bcs, "is a PointRange", "are each a PointRange")


def _bcs_off_faces(zone: Place) -> list[Place]:
    found = bc_faces(zone) if views.zone_type(zone) == "Unstructured" else {}
    return [
        zone.at(path)
        for path, each in found.items()
        if each.zone and each.region and each.region.location is not each.zone.side_location
    ]


@each_unstructured_zone
def _bcs_without_faces(zone: Place) -> Iterator[Violation]:
    return boundaries.at_nodes(
        _bcs_off_faces(zone), "is on cells, edges or points", "are on cells, edges or points"
    )


def _only_face_bcs(root: Node) -> OperationResult:
    changes, losses = Changes(), []
    for bc in (bc for zone in zones_of(root) for bc in _bcs_off_faces(zone)):
        changes.removed.update(each.path for each in (bc, *subregions_on(bc)))
        losses += [f"{each.path} is not on faces" for each in (bc, *subregions_on(bc))]
    return reforms.result_of(root, changes, f"Removed {counted(len(losses), 'node')}", losses)


@each_unstructured_zone
def _boundaries_beside_cells(zone: Place) -> Iterator[Violation]:
    dimension = sections.cell_dimension(zone)
    if bcs_of(zone) or any(each.dimensions != {dimension} for each in sections.section_types(zone)):
        yield Violation(
            f"{zone.node.name} has BCs or faces, and has prisms, pyramids or several shapes of cell"
        )


def _only_cells(root: Node) -> OperationResult:
    def plan(zone: UnstructuredZone) -> ZoneRewrite | None:
        old = read_drafts(zone)
        kept = [draft.take(np.flatnonzero(draft.dimensions == zone.cell_dimension)) for draft in old]
        losses = [f"{zone.path}/{a.name} has faces" for a, b in zip(old, kept, strict=True) if a is not b]
        count = sum(map(len, old)) - sum(map(len, kept))
        return ZoneRewrite([draft for draft in kept if len(draft)], count, losses) if count else None

    changes = Changes()
    changes.removed.update(group.path for zone in zones_of(root) for group in zone.children("ZoneBC_t"))
    losses = [f"{bc.path} is a BC" for zone in zones_of(root) for bc in bcs_of(zone)]
    result = reforms.result_of(root, changes, f"Removed {counted(len(losses), 'BC')}", losses)
    return result.then(
        rewrite_zones(result.root, (), plan, lambda count: f"Removed {counted(count, 'face')}")
    )


@each_zone
def _periodic_interfaces(zone: Place) -> Iterator[Violation]:
    found = [
        each for each in boundaries.interfaces_of(zone) if each.find("GridConnectivityProperty/Periodic")
    ]
    return boundaries.at_nodes(found, "is periodic", "are periodic")


def _option(root: Node) -> list[str]:
    if _takes_default_reader(Place(root)):
        return ["PETSc's default reader takes this file. It rounds the coordinates to single precision."]
    return ["Give PETSc the option -dm_plex_cgns_parallel, because only its parallel reader takes this file."]


PROFILE = Profile(
    "petsc",
    "PETSc",
    "the DMPlex of PETSc's main branch, from the version that reads BCs in parallel",
    Evidence.READ,
    "PETSc has two readers, and both take one unstructured zone. The parallel reader, which the option "
    "-dm_plex_cgns_parallel chooses, keeps BCs and high orders, but takes only one shape of cell, and no "
    "prisms or pyramids. The default reader takes any linear cells, but only one section, and so no boundary "
    "faces. The conversion serves the parallel reader where it can. The facts are from plexcgns2.c.",
    [
        Requirement("no-zone", Outcome.REFUSES, zones.no_zone, "PETSc needs a mesh"),
        Requirement(
            "several-bases",
            Outcome.REFUSES,
            zones.several_bases,
            "PETSc takes only one base",
            [cures.FIRST_BASE],
        ),
        Requirement(
            "several-zones",
            Outcome.REFUSES,
            zones.several_zones,
            "PETSc reads only a mesh of one zone correctly",
            [reforms.ADD_INTERFACES, cures.MERGE_ZONES],
        ),
        Requirement(
            "structured-zone",
            Outcome.REFUSES,
            zones.structured_zone,
            "PETSc takes only unstructured zones",
            [cures.UNSTRUCTURED],
        ),
        Requirement(
            "several-grids",
            Outcome.REFUSES,
            zones.several_grids,
            "PETSc takes only one grid",
            [cures.ONE_GRID],
        ),
        common.base_dimension("PETSc", Outcome.REFUSES),
        Requirement(
            "no-cells",
            Outcome.REFUSES,
            sections.no_cells,
            "PETSc needs cells of the dimension that the base states",
        ),
        Requirement(
            "not-cartesian",
            Outcome.MISREADS,
            zones.not_cartesian,
            "PETSc takes any coordinates for x, y and z",
            [reforms.CARTESIAN],
        ),
        Requirement(
            "coordinate-order",
            Outcome.MISREADS,
            zones.coordinates_out_of_order,
            "PETSc takes the coordinates for x, y and z in the order in which they are stored",
            [reforms.CARTESIAN],
        ),
        Requirement(
            "extra-coordinate",
            Outcome.REFUSES,
            _extra_coordinate,
            "PETSc takes only as many coordinates as the cells have dimensions",
            [cures.Cure("Remove the constant coordinates", _without_extra_coordinates, cures.LAST - 1)],
        ),
        Requirement(
            "polyhedra",
            Outcome.REFUSES,
            sections.polyhedra,
            "PETSc takes only standard cells",
            [cures.STANDARD_CELLS],
        ),
        Requirement(
            "open-cut",
            Outcome.MISREADS,
            zones.interfaces_within_zone,
            "PETSc does not read interfaces, so the cells on the two sides are not connected",
            [cures.MERGE_ZONES],
        ),
        Requirement(
            "node-section",
            Outcome.REFUSES,
            sections.of_types(lambda kind: kind.dimension == 0),
            "PETSc refuses NODE elements",
            [cures.DROP_STRAY_SECTIONS],
        ),
        Requirement(
            "several-cell-sections",
            Outcome.REFUSES,
            sections.several_cell_sections,
            "PETSc takes only one section of cells",
            [cures.JOIN_CELLS],
        ),
        Requirement(
            "boundary-of-mixed-cells",
            Outcome.REFUSES,
            _by_default(_boundaries_beside_cells),
            "PETSc takes such cells only with its default reader, which takes no boundary faces",
            [cures.Cure("Keep only the cells", _only_cells, cures.after("merge_zones"))],
        ),
        Requirement(
            "high-order-of-mixed-cells",
            Outcome.REFUSES,
            _by_default(sections.high_order),
            "PETSc takes prisms, pyramids or several shapes of cell only if they are linear",
            [cures.LINEAR],
        ),
        Requirement(
            "serendipity",
            Outcome.REFUSES,
            _in_parallel(sections.serendipity),
            f"{_PARALLEL} takes only complete elements",
            [cures.COMPLETE],
        ),
        Requirement(
            "order",
            Outcome.REFUSES,
            _in_parallel(sections.of_types(lambda kind: kind.order > _HIGHEST_ORDER.get(kind.shape, 4))),
            f"{_PARALLEL} takes triangles, tetrahedra and hexahedra only up to order 3",
            [
                replace(
                    cures.LINEAR,
                    title="Lower the order to 3",
                    arguments={"order": 3},
                    rank=cures.COMPLETE.rank - 0.5,
                )
            ],
        ),
        Requirement(
            "mixed-section",
            Outcome.REFUSES,
            _in_parallel(sections.mixed),
            f"{_PARALLEL} cannot read MIXED",
            [cures.SPLIT_MIXED],
        ),
        Requirement(
            "cell-numbers",
            Outcome.MISREADS,
            _in_parallel(sections.cells_not_first),
            f"{_PARALLEL} takes the elements from 1 on for the cells",
            [cures.CELLS_FIRST],
        ),
        Requirement(
            "bc-without-faces",
            Outcome.REFUSES,
            _in_parallel(_bcs_without_faces),
            f"{_PARALLEL} takes only BCs on faces",
            [cures.Cure("Remove the BCs that have no faces", _only_face_bcs, cures.after("set_order"))],
        ),
        Requirement(
            "bc-not-at-faces",
            Outcome.DROPS,
            _in_parallel(boundaries.bcs_not_at_faces),
            f"{_PARALLEL} takes a BC only as a PointList of face elements",
            [cures.FACE_BCS],
        ),
        Requirement(
            "bc-range",
            Outcome.REFUSES,
            _in_parallel(_bcs_not_lists),
            f"{_PARALLEL} takes a BC only as a PointList of face elements",
            [reforms.POINT_LISTS],
        ),
        Requirement(
            "adf", Outcome.REFUSES, _in_parallel(_not_hdf5), f"{_PARALLEL} takes only HDF5", [cures.HDF5]
        ),
        Requirement(
            "periodic", Outcome.IGNORES, _periodic_interfaces, "PETSc does not read periodic interfaces"
        ),
    ],
    advice=_option,
)
