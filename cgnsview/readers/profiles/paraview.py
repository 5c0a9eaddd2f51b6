"""vtkCGNSReader, with which ParaView and pyvista open CGNS files."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from cgnsview.checks.rule import Severity, Violation
from cgnsview.elements.types import ElementType
from cgnsview.mesh.regions.bc_faces import bcs_of
from cgnsview.readers import common, cures, polyhedral, reforms, regrouping, spare_rows
from cgnsview.readers.detections import named_faces, sections, versions, zones
from cgnsview.readers.detections.boundaries import at_nodes, point_set_name
from cgnsview.readers.detections.scope import each_unstructured_zone, each_zone, some_of
from cgnsview.readers.detections.sections import POLYHEDRAL, SectionTypes, at_sections, section_types
from cgnsview.readers.profile import Detection, Evidence, Outcome, Profile, Requirement, Subject
from cgnsview.sids import views
from cgnsview.tree.place import Place

TITLE = "ParaView"
_BC_TYPES = ("FamilySpecified", "BCDirichlet", "BCNeumann")
_KNOWN_SERENDIPITY = ("QUAD_8", "PENTA_15", "HEXA_20")


def _is_unknown_serendipity(kind: ElementType) -> bool:
    return not kind.complete and kind.name not in _KNOWN_SERENDIPITY


def _is_unknown_quartic(kind: ElementType) -> bool:
    return kind.order == 4 and kind.name.startswith(("BAR", "QUAD", "PYRA", "PENTA"))


def _read_types(is_unknown: Callable[[ElementType], bool]) -> Detection:
    """Like `sections.of_types`, but a section of faces is read only if a BC has faces in it."""

    @each_unstructured_zone
    def detect(zone: Place) -> Iterator[Violation]:
        found = [each for each in section_types(zone) if any(map(is_unknown, each.fixed_types))]
        found = [each for each in found if not _is_boundary(zone, each) or _has_bc(zone, each)]
        names = (kind.name for each in found for kind in each.fixed_types if is_unknown(kind))
        types = some_of(list(dict.fromkeys(names)))
        return at_sections(zone, found, f"holds {types}", f"hold {types}")

    return detect


def _is_boundary(zone: Place, section: SectionTypes) -> bool:
    return section.dimensions == {sections.cell_dimension(zone) - 1}


def _has_bc(zone: Place, section: SectionTypes) -> bool:
    numbers = map(named_faces.element_numbers, bcs_of(zone))
    return any(np.any((each >= section.first) & (each <= section.last)) for each in numbers)


@each_unstructured_zone
def _misplaced_mixed(zone: Place) -> Iterator[Violation]:
    sizes, dimension = views.zone_sizes(zone), sections.cell_dimension(zone)
    wrong = [
        each
        for each in section_types(zone)
        if each.declared == "MIXED" and sizes is not None and len(each.dimensions) == 1
        if (each.first <= sizes[0, 1]) != (each.dimensions == {dimension})
    ]
    what = "MIXED, in a zone whose cells are not numbered first"
    return at_sections(zone, wrong, f"is {what}", f"are {what}")


@each_unstructured_zone
def _stray_sections(zone: Place) -> Iterator[Violation]:
    sizes, lowest = views.zone_sizes(zone), sections.cell_dimension(zone) - 1
    stray = [
        each
        for each in section_types(zone)
        if min(each.dimensions, default=lowest) < lowest
        # A later MIXED section counts as boundary, whatever it holds.
        and not (each.declared == "MIXED" and sizes is not None and each.first > sizes[0, 1])
    ]
    what = "points or lines that are neither cells nor their sides"
    return at_sections(zone, stray, f"holds {what}", f"hold {what}")


@each_unstructured_zone
def _old_polyhedra(zone: Place) -> Iterator[Violation]:
    polyhedral = [each for each in section_types(zone) if each.declared in POLYHEDRAL]
    old = [each for each in polyhedral if not versions.has_offsets(zone, each.name)]
    if old and any(_is_boundary(zone, each) and _has_bc(zone, each) for each in old):
        yield from at_sections(zone, old, "has the CGNS 3 layout", "have the CGNS 3 layout")


@each_unstructured_zone
def _ranges_within_old_mixed(zone: Place) -> Iterator[Violation]:
    mixed = [each for each in section_types(zone) if each.declared == "MIXED" and _is_boundary(zone, each)]
    old = [each for each in mixed if not versions.has_offsets(zone, each.name)]

    def is_partial(bc: Place) -> bool:
        limits = views.integers(bc.node.child("PointRange") or bc.node.child("ElementRange"))
        overlaps = (min(limits[1], each.last) - max(limits[0], each.first) + 1 for each in old)
        return len(limits) == 2 and any(
            0 < count < each.size for count, each in zip(overlaps, old, strict=True)
        )

    bcs = [bc for bc in bcs_of(zone) if is_partial(bc) and not named_faces.lists_vertices(bc)]
    what = "only a part of a MIXED section that has the CGNS 3 layout"
    return at_nodes(bcs, f"is a range over {what}", f"are ranges over {what}")


@each_zone
def _other_grid_first(zone: Place) -> Iterator[Violation]:
    iterative = zone.children("ZoneIterativeData_t")
    if zones.has_other_grid_first(zone) and not any(
        each.child("GridCoordinatesPointers") for each in iterative
    ):
        yield Violation(f"GridCoordinates is not the first grid of {zone.node.name}")


@each_zone
def _unknown_zone_type(zone: Place) -> Iterator[Violation]:
    stated = views.text(zone.node.child("ZoneType"))
    if stated and stated not in ("Structured", "Unstructured"):
        yield Violation(f"The ZoneType of {zone.node.name} is '{stated}'", f"{zone.path}/ZoneType")


def _is_wall_by_type(bc: Place) -> bool:
    return views.text(bc.node).startswith("BCWall") and views.zone_type(bc) == "Unstructured"


def _has_unread_type(bc: Place) -> bool:
    if _is_wall_by_type(bc):
        # The reader puts such a BC into the family Wall, unless it names its own.
        return not _shown_family(bc) and not _has_family(bc, "Wall")
    return views.text(bc.node) not in _BC_TYPES


def _shown_family(bc: Place) -> str:
    """The family as a path below its base."""
    name = views.text(views.first(bc.node, "FamilyName_t"))
    return name[1:].partition("/")[2] or name if name.startswith("/") else name


def _has_family(place: Place, path: str) -> bool:
    found = (base.find(path) for base in place.root.children("CGNSBase_t"))
    return not path.startswith("/") and any(each and each.node.label == "Family_t" for each in found)


def _lacks_family(bc: Place) -> bool:
    return bool(name := _shown_family(bc)) and not _has_family(bc, name)


def _is_unread_form(bc: Place) -> bool:
    return (
        point_set_name(bc) == "ElementList"
        or views.grid_location(bc) not in ("Vertex", named_faces.face_location(bc))
        or named_faces.lists_vertices(bc)
    )


def _further_bases(subject: Subject) -> Iterator[Violation]:
    for violation in zones.zones_in_further_bases(subject):
        yield replace(violation, severity=Severity.NOTE)


PROFILE = Profile(
    "paraview",
    TITLE,
    "vtkCGNSReader of VTK 9.7",
    Evidence.RUN,
    "The reader takes the nodes directly from the file, so it opens files that the CGNS library refuses. A "
    "BC becomes a patch with the name of the BC. The profile assumes that you switch on all bases and "
    "families, and Load Patches.",
    [
        Requirement(
            "bc-type",
            Outcome.DROPS,
            named_faces.boundaries_where(
                _has_unread_type, "is not FamilySpecified", "are not FamilySpecified"
            ),
            "ParaView shows only BCs of the types FamilySpecified, BCDirichlet and BCNeumann",
            [cures.TYPES_TO_FAMILIES],
            "Give a valid type to each BC that has none",
        ),
        Requirement(
            "missing-family",
            Outcome.DROPS,
            named_faces.boundaries_where(
                _lacks_family, "names a family that no base has", "name families that no base has"
            ),
            "ParaView shows a BC only if its family can be switched on",
            [regrouping.ADD_FAMILIES],
        ),
        Requirement(
            "bc-form",
            Outcome.DROPS,
            named_faces.boundaries_where(
                _is_unread_form,
                "is not a PointList or PointRange at faces",
                "are not PointLists or PointRanges at faces",
                "Unstructured",
            ),
            "ParaView skips an ElementList and other locations, and takes vertex numbers for those of faces",
            [cures.FACE_BCS],
        ),
        common.forward_face_ranges(TITLE, Outcome.CRASHES),
        Requirement(
            "block-bc-range",
            Outcome.MISREADS,
            named_faces.block_bcs_not_vertex_ranges,
            "ParaView skips a list, and reads every range of a block in that way",
            [reforms.VERTEX_RANGES, cures.UNSTRUCTURED],
        ),
        Requirement(
            "mixed-dimensions",
            Outcome.MISREADS,
            sections.mixed_dimensions,
            "ParaView takes a whole section either for cells or for boundary faces",
            [cures.SPLIT_MIXED],
        ),
        Requirement(
            "mixed-order",
            Outcome.MISREADS,
            _misplaced_mixed,
            "ParaView takes a MIXED section for boundary faces if it begins above the number of cells",
            [cures.SPLIT_MIXED],
        ),
        Requirement(
            "range-within-mixed",
            Outcome.CRASHES,
            _ranges_within_old_mixed,
            "ParaView can crash when it reads such a patch",
            [cures.SPLIT_MIXED],
        ),
        Requirement(
            "stray-sections",
            Outcome.MISREADS,
            _stray_sections,
            "ParaView counts them as cells",
            [cures.DROP_STRAY_SECTIONS],
        ),
        Requirement(
            "old-polyhedra",
            Outcome.DROPS,
            _old_polyhedra,
            "ParaView fails to read the patches of such a zone, and then shows nothing of it",
            [cures.LAYOUT_4],
        ),
        Requirement(
            "polygons-by-edges",
            Outcome.MISREADS,
            polyhedral.polygons_by_edges,
            "ParaView shows each of these edges as a cell",
            [polyhedral.VERTEX_POLYGONS],
        ),
        Requirement(
            "connectivity-table",
            Outcome.DROPS,
            versions.connectivity_tables,
            "ParaView reads only a flat list",
            [regrouping.CURRENT_VERSION],
        ),
        Requirement(
            "old-type-codes",
            Outcome.CRASHES,
            versions.old_type_codes,
            "ParaView knows only the later numbers",
            [cures.LAYOUT_4],
        ),
        Requirement(
            "serendipity-elements",
            Outcome.DROPS,
            _read_types(_is_unknown_serendipity),
            "ParaView shows nothing for these incomplete types",
            [cures.COMPLETE],
        ),
        Requirement(
            "quartic-elements",
            Outcome.DROPS,
            _read_types(_is_unknown_quartic),
            "Of the quartic types, ParaView shows only triangles, tetrahedra and hexahedra",
            [regrouping.CUBIC],
        ),
        common.base_dimension(TITLE),
        spare_rows.requirement(TITLE, reads_interfaces=False),
        Requirement(
            "zone-type", Outcome.DROPS, _unknown_zone_type, "ParaView knows only Structured and Unstructured"
        ),
        Requirement(
            "other-grid-first",
            Outcome.MISREADS,
            _other_grid_first,
            "ParaView shows the grid that is stored first",
            [regrouping.ORIGINAL_GRID_FIRST],
        ),
        Requirement(
            "not-cartesian",
            Outcome.MISREADS,
            zones.not_cartesian,
            "ParaView reads only CoordinateX, CoordinateY and CoordinateZ",
            [reforms.CARTESIAN],
        ),
        Requirement(
            "bc-on-surface-cells",
            Outcome.IGNORES,
            named_faces.surface_groups_where(lambda bc: True, "lies on cells", "lie on cells"),
            "ParaView shows the cells of a surface mesh, but makes no patch of them",
        ),
        Requirement(
            "further-bases",
            Outcome.IGNORES,
            _further_bases,
            "ParaView shows only the first base until you switch on the others",
        ),
    ],
    uses_library=False,
    rejects={
        "wrong-connectivity-shape": Outcome.DROPS,
        "mislabelled-element-type": Outcome.MISREADS,
        "zero-based-connectivity": Outcome.MISREADS,
        "zero-based-point-set": Outcome.MISREADS,
        "missing-coordinates": Outcome.DROPS,
        "wrong-coordinate-size": Outcome.MISREADS,
    },
)
