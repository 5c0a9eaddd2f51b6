"""The mesh generator gmsh, as its makers build it for PyPI."""

from collections.abc import Iterator

from cgnsview.checks.rule import Violation
from cgnsview.readers import common, cures, reforms, regrouping
from cgnsview.readers.detections import dimensions, interfaces, named_faces, sections, zones
from cgnsview.readers.profile import Evidence, Outcome, Profile, Requirement, Subject
from cgnsview.sids import views
from cgnsview.tree.place import Place

TITLE = "gmsh"
_UNKNOWN_SERENDIPITY = (
    "PYRA_13",
    "HEXA_44",
    "HEXA_56",
    "HEXA_98",
    "PYRA_21",
    "PYRA_29",
    "PYRA_P4_29",
    "PYRA_50",
)


def _other_extension(subject: Subject) -> Iterator[Violation]:
    if subject.file_name and not subject.file_name.endswith((".cgns", ".CGNS")):
        yield Violation(f"The file name {subject.file_name} does not end in .cgns")


def _is_not_on_elements(bc: Place) -> bool:
    return views.grid_location(bc) not in (named_faces.face_location(bc), "CellCenter")


def _is_unused_periodic(interface: Place) -> bool:
    return interfaces.is_periodic(interface) and not interfaces.is_vertex_connection(interface)


PROFILE = Profile(
    "gmsh",
    TITLE,
    "gmsh 4.15.2 from PyPI, which has CGNS library 3",
    Evidence.RUN,
    "gmsh reads the first base, and fuses the coincident vertices of its zones. The faces of a BC become an "
    "entity with the name of the BC's family, or else of the BC. Coordinates are converted to meters if the "
    "base states a length unit. A gmsh that is built on library 4 also takes version 4 and MIXED.",
    [
        Requirement(
            "file-name",
            Outcome.REFUSES,
            _other_extension,
            "gmsh chooses the file format by the name",
            remedy="Use a name that ends in .cgns",
        ),
        common.version_3(TITLE),
        *common.early_version(TITLE),
        common.block_dimension(TITLE),
        Requirement(
            "further-bases",
            Outcome.DROPS,
            zones.zones_in_further_bases,
            "gmsh reads only the first base",
            [cures.FIRST_BASE],
        ),
        Requirement(
            "mixed-section",
            Outcome.REFUSES,
            sections.mixed,
            "gmsh takes only sections of one element type",
            [cures.SPLIT_MIXED],
        ),
        Requirement(
            "polyhedra",
            Outcome.REFUSES,
            sections.polyhedra,
            "gmsh takes only standard cells",
            [cures.STANDARD_CELLS],
        ),
        Requirement(
            "serendipity-elements",
            Outcome.REFUSES,
            sections.of_types(lambda kind: kind.name in _UNKNOWN_SERENDIPITY),
            "gmsh stops or crashes on these incomplete types",
            [cures.COMPLETE],
        ),
        Requirement(
            "high-order-prisms",
            Outcome.REFUSES,
            sections.of_types(lambda kind: kind.name.startswith("PENTA") and kind.order > 2),
            "gmsh reports an error for cubic and quartic prisms",
            [regrouping.QUADRATIC],
        ),
        Requirement(
            "line-block",
            Outcome.CRASHES,
            dimensions.line_block,
            "gmsh takes only blocks with two or three indices",
            [cures.UNSTRUCTURED],
        ),
        Requirement(
            "flat-block",
            Outcome.MISREADS,
            dimensions.flat_block,
            "gmsh makes each face of such a block twice",
            [cures.UNSTRUCTURED],
        ),
        Requirement(
            "block-bcs",
            Outcome.MISREADS,
            named_faces.boundaries_where(
                lambda bc: True, "is a BC of a structured zone", "are BCs of a structured zone", "Structured"
            ),
            "gmsh gives most faces of such a BC no name, or the name of another BC",
            [cures.UNSTRUCTURED],
        ),
        Requirement(
            "bc-location",
            Outcome.DROPS,
            named_faces.boundaries_where(
                _is_not_on_elements, "is not located at faces", "are not located at faces", "Unstructured"
            ),
            "gmsh skips a BC unless its GridLocation is FaceCenter (EdgeCenter in 2-D) or CellCenter",
            [cures.FACE_BCS],
        ),
        Requirement(
            "surface-bc-location",
            Outcome.DROPS,
            named_faces.surface_groups_where(
                _is_not_on_elements,
                "lies on cells, but is not at CellCenter",
                "lie on cells, but are not at CellCenter",
            ),
            "gmsh skips such a BC, so these cells of the surface get no name",
            [cures.FACE_BCS],
        ),
        common.forward_face_ranges(TITLE, Outcome.DROPS),
        Requirement(
            "overlapping-bcs",
            Outcome.DROPS,
            named_faces.faces_with_two_names,
            "gmsh gives a face the name of only the last of its BCs",
            remedy="Delete the BC that you do not need",
        ),
        Requirement(
            "not-cartesian",
            Outcome.MISREADS,
            zones.not_cartesian,
            "gmsh takes the arrays as X, Y and Z, whatever their names",
            [reforms.CARTESIAN],
        ),
        Requirement(
            "coordinate-order",
            Outcome.MISREADS,
            zones.coordinates_out_of_order,
            "gmsh takes the arrays as X, Y and Z in their stored order",
            [reforms.CARTESIAN],
        ),
        Requirement(
            "absent-donor",
            Outcome.REFUSES,
            interfaces.interfaces_where(
                interfaces.lacks_donor,
                "joins a zone that is not in the file",
                "join zones that are not in the file",
            ),
            "gmsh stops at a GridConnectivity_t whose donor it cannot find",
            [regrouping.CUT_INTERFACES],
        ),
        Requirement(
            "periodic-rotation",
            Outcome.MISREADS,
            interfaces.interfaces_where(
                interfaces.rotates_face_vertices,
                "rotates boundary elements",
                "rotate boundary elements",
            ),
            "gmsh moves some of their vertices to wrong places when it reads the periodicity",
            [regrouping.REMOVE_ROTATIONS],
        ),
        Requirement(
            "periodic-interface",
            Outcome.IGNORES,
            interfaces.interfaces_where(_is_unused_periodic, "is periodic", "are periodic"),
            "gmsh keeps periodicity only from a GridConnectivity_t of type Abutting1to1 at vertices",
        ),
    ],
    rejects={
        "connectivity-only-in-parents": Outcome.CRASHES,
        "zero-based-connectivity": Outcome.CRASHES,
        "vertex-id-out-of-range": Outcome.CRASHES,
        "zero-based-point-set": Outcome.MISREADS,
        "missing-coordinates": Outcome.REFUSES,
        "incomplete-coordinates": Outcome.REFUSES,
    },
)
