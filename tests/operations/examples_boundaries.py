"""The boundary operations, as the sweep runs them."""

from cgnsview.mesh.regions.bc_list import list_bcs
from cgnsview.mesh.regions.locate import locate
from cgnsview.operations.boundaries.editing import all_bcs
from cgnsview.sids import views
from tests.operations.invariants import Example


def _same_faces(before, after):
    old, new = ({bc.path: bc.faces for bc in list_bcs(root)} for root in (before, after))
    return [
        f"{path} has {new.get(path)} faces, not {count}"
        for path, count in old.items()
        if new.get(path) != count
    ]


def _ranges_are_sections(before, after):
    found = _same_faces(before, after)
    for bc in all_bcs(after):
        located = locate(bc)
        if (
            located.region
            and not located.zone.structured
            and located.region.location is located.zone.side_location
        ):
            section = located.zone.place.find(f"{bc.node.name}/ElementRange")
            if not section or views.integers(section.node) != views.integers(bc.node.child("PointRange")):
                found.append(f"{bc.path} is not the range of a section with its name")
    return found


def _all_walls(_, after):
    return [f"{bc.path} is {bc.type}" for bc in list_bcs(after) if bc.type != "BCWallViscous"]


EXAMPLES = [
    Example("face_bcs", extra=_same_faces),
    Example("section_per_boundary", extra=_ranges_are_sections),
    Example("section_per_boundary", {"by_family": True}, extra=_same_faces),
    Example("bcs_from_sections", unchecked=["types"], extra=_same_faces),
    Example("types_to_families", inverse=[("types_from_families", {})]),
    Example("types_from_families", inverse=[("types_to_families", {})]),
    Example("set_bc_types", {"types": [("*", "BCWallViscous")]}, unchecked=["types"], extra=_all_walls),
    Example("cover", {"name": "Rest", "bc_type": "BCGeneral"}, unchecked=["types"], extra=_same_faces),
]
