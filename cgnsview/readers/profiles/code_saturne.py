"""The preprocessor of code_saturne."""

from cgnsview.readers import common, cures, polyhedral, reforms
from cgnsview.readers.detections import dimensions, interfaces, named_faces, sections, versions, zones
from cgnsview.readers.detections.boundaries import block_bcs_as_lists, point_set_name
from cgnsview.readers.profile import Evidence, Outcome, Profile, Requirement
from cgnsview.sids import views
from cgnsview.tree.place import Place

TITLE = "code_saturne"


def _is_unread_form(bc: Place) -> bool:
    name = point_set_name(bc)
    if name.startswith("Element"):
        return False
    if views.grid_location(bc) != "Vertex":
        return views.grid_location(bc) != "FaceCenter"
    zone = bc.enclosing("Zone_t")
    return name == "PointRange" or (zone is not None and sections.is_polyhedral(zone))


def _needs_configuration(interface: Place) -> bool:
    return interfaces.is_periodic(interface) or views.connectivity_type(interface) != "Abutting1to1"


PROFILE = Profile(
    "code_saturne",
    TITLE,
    "code_saturne 6.0.2, on CGNS library 3.4.0",
    Evidence.RUN,
    "The preprocessor reads the first base, and takes blocks, standard cells and polyhedra. The faces of a "
    "BC become a group with the name of the BC's family, or else of the BC. It does not notice when the "
    "library fails to open a file, and may then end with success but without the groups.",
    [
        common.version_3(TITLE),
        common.narrow_indices(TITLE),
        *common.early_version(TITLE),
        common.base_dimension(TITLE),
        Requirement(
            "missing-offsets",
            Outcome.CRASHES,
            versions.missing_offsets(lambda version: 3.4 <= version < 4, sections.POLYHEDRAL),
            "From version 3.4 on, code_saturne needs the offsets of polygons and polyhedra",
            [cures.LAYOUT_3],
        ),
        Requirement(
            "unexpected-offsets",
            Outcome.CRASHES,
            versions.unexpected_offsets(common.expects_offsets_in_3_4),
            "Below version 3.4, code_saturne expects each polygon and polyhedron to begin with its length",
            [cures.LAYOUT_3],
        ),
        Requirement("no-zone", Outcome.REFUSES, zones.no_zone, "code_saturne needs a mesh"),
        Requirement(
            "further-bases",
            Outcome.DROPS,
            zones.zones_in_further_bases,
            "code_saturne reads only the first base",
            [cures.FIRST_BASE],
        ),
        Requirement(
            "no-volume-cells",
            Outcome.REFUSES,
            dimensions.no_volume_cells,
            "code_saturne needs 3-D cells",
            # Serendipity elements must be completed before they can be extruded.
            [reforms.EXTRUDE, cures.COMPLETE],
        ),
        Requirement(
            "polyhedra-form",
            Outcome.CRASHES,
            polyhedral.faces_not_first,
            "code_saturne needs NFACE_n, and finds each of its faces by position among the earlier sections",
            [polyhedral.FACES_FIRST],
        ),
        Requirement(
            "unjoined-zones",
            Outcome.MISREADS,
            interfaces.interfaces_where(
                interfaces.is_plain_join, "is a 1-to-1 interface", "are 1-to-1 interfaces"
            ),
            "code_saturne does not join the two sides, so they become boundary faces",
            [cures.MERGE_ZONES],
        ),
        Requirement(
            "unused-interface",
            Outcome.IGNORES,
            interfaces.interfaces_where(
                _needs_configuration,
                "is periodic, mismatched or overset",
                "are periodic, mismatched or overset",
            ),
            "code_saturne does not read such an interface; define the periodicity or the joining in the case",
        ),
        Requirement(
            "block-bc-list",
            Outcome.CRASHES,
            block_bcs_as_lists,
            "code_saturne takes only ranges as the BCs of a block",
            [reforms.VERTEX_RANGES, cures.UNSTRUCTURED],
        ),
        Requirement(
            "block-bc-range",
            Outcome.MISREADS,
            named_faces.block_bcs_not_vertex_ranges,
            "code_saturne reads every BC of a block as such a range",
            [reforms.VERTEX_RANGES, cures.UNSTRUCTURED],
        ),
        Requirement(
            "bc-form",
            Outcome.DROPS,
            named_faces.boundaries_where(
                _is_unread_form,
                "is not located at FaceCenter",
                "are not located at FaceCenter",
                "Unstructured",
            ),
            "Of the other forms, code_saturne reads in full only a vertex PointList on standard cells",
            [cures.FACE_BCS],
        ),
        common.forward_face_ranges(TITLE, Outcome.DROPS),
        Requirement(
            "vertex-bc",
            Outcome.MISREADS,
            named_faces.vertex_lists_with_other_faces,
            "code_saturne puts those faces into the group too",
            [cures.FACE_BCS],
        ),
        Requirement(
            "no-bcs",
            Outcome.IGNORES,
            named_faces.face_sections_without_bcs,
            "code_saturne makes groups from sections only with the option --grp-fac section",
            [cures.BCS_FROM_SECTIONS],
        ),
        Requirement(
            "high-order",
            Outcome.DROPS,
            sections.of_types(lambda kind: kind.order > 2),
            "code_saturne leaves out cubic and quartic elements",
            [cures.LINEAR],
        ),
        Requirement(
            "quadratic-elements",
            Outcome.IGNORES,
            sections.of_types(lambda kind: kind.order == 2),
            "code_saturne uses only the corners of quadratic elements",
        ),
        Requirement(
            "not-cartesian",
            Outcome.MISREADS,
            zones.not_cartesian,
            "code_saturne reads only CoordinateX, CoordinateY and CoordinateZ correctly",
            [reforms.CARTESIAN],
        ),
    ],
    rejects={
        "inverted-cell": Outcome.REFUSES,
        "left-handed-block": Outcome.MISREADS,
        "twisted-cell": Outcome.REFUSES,
        "open-polyhedron": Outcome.REFUSES,
        "wrong-face-signs": Outcome.REFUSES,
        "connectivity-only-in-parents": Outcome.CRASHES,
        "zero-based-connectivity": Outcome.CRASHES,
        "vertex-id-out-of-range": Outcome.CRASHES,
        "zero-based-point-set": Outcome.MISREADS,
        "missing-coordinates": Outcome.REFUSES,
        "incomplete-coordinates": Outcome.REFUSES,
    },
)
