"""BCs whose faces would reach a reader without their name, or with the name of another BC.

A BC on points, on cells or on the edges of a 3-D mesh names no boundary face, so it is left out here.
"""

from collections.abc import Callable, Iterator

import numpy as np

from cgnsview.checks.rule import Violation
from cgnsview.mesh.core.region import Location, Region
from cgnsview.mesh.regions.bc_faces import bc_faces, bcs_of
from cgnsview.mesh.regions.entries import vertex_flags
from cgnsview.mesh.regions.locate import locate
from cgnsview.mesh.zones.loading import UnstructuredZone, load_zone
from cgnsview.readers.detections.boundaries import at_nodes, point_set_name
from cgnsview.readers.detections.scope import each_block, each_unstructured_zone, each_zone
from cgnsview.readers.detections.sections import section_types
from cgnsview.readers.profile import Detection
from cgnsview.sids import views
from cgnsview.tree.memo import memo
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted


def face_counts(zone: Place) -> dict[str, int]:
    """The number of faces of each BC that has any, by path."""

    def count() -> dict[str, int]:
        return {
            path: each.region.size
            for path, each in bc_faces(zone).items()
            if each.zone and each.region and each.region.location is each.zone.side_location
            if each.region.size
        }

    return memo(zone.node, "faces of BCs", (zone.path, views.library_version(zone.root.node)), count)


def boundaries(zone: Place, is_chosen: Callable[[Place], bool]) -> list[Place]:
    """The chosen BCs that have faces. The mesh is read only if a BC is chosen."""
    return [bc for bc in bcs_of(zone) if is_chosen(bc) and bc.path in face_counts(zone)]


def boundaries_where(
    is_chosen: Callable[[Place], bool], one: str, several: str, zone_type: str | None = None
) -> Detection:
    """Finds the chosen BCs that have faces. `one` and `several` follow their names."""
    scope = {None: each_zone, "Structured": each_block, "Unstructured": each_unstructured_zone}[zone_type]
    return scope(lambda zone: at_nodes(boundaries(zone, is_chosen), one, several))


def surface_groups_where(is_chosen: Callable[[Place], bool], one: str, several: str) -> Detection:
    """Finds the chosen BCs that list cells of a 2-D zone, which is how a surface mesh names its parts."""

    def lists_cells(bc: Place) -> bool:
        region = locate(bc).region
        return region is not None and region.location is Location.CELL

    @each_unstructured_zone
    def detect(zone: Place) -> Iterator[Violation]:
        if views.base_dimensions(zone) == (2, 3):
            yield from at_nodes(
                [bc for bc in bcs_of(zone) if is_chosen(bc) and lists_cells(bc)], one, several
            )

    return detect


def face_location(place: Place) -> str:
    """The GridLocation of the sides of the base's cells."""
    dimension = (views.base_dimensions(place) or (3, 3))[0]
    return {1: "Vertex", 2: "EdgeCenter", 3: "FaceCenter"}[dimension]


def runs_backward(bc: Place) -> bool:
    limits = views.integers(bc.node.child("PointRange") or bc.node.child("ElementRange"))
    return any(
        begin > end
        for begin, end in zip(limits[: len(limits) // 2], limits[len(limits) // 2 :], strict=False)
    )


def is_forward_vertex_range(bc: Place) -> bool:
    return point_set_name(bc) == "PointRange" and not runs_backward(bc) and _holds_vertices(bc)


def _holds_vertices(bc: Place) -> bool:
    """Some writers state another location for a range of vertices."""
    if views.grid_location(bc) == "Vertex":
        return True
    region = locate(bc).region
    return region is not None and region.location is Location.VERTEX


def lists_vertices(bc: Place) -> bool:
    return not point_set_name(bc).startswith("Element") and _holds_vertices(bc)


block_bcs_not_vertex_ranges = boundaries_where(
    lambda bc: not is_forward_vertex_range(bc),
    "is not a range of vertices from low to high indices",
    "are not ranges of vertices from low to high indices",
    "Structured",
)


@each_unstructured_zone
def vertex_lists_with_other_faces(zone: Place) -> Iterator[Violation]:
    """Vertex lists that also hold all corners of an interior face, or of a neighbour's face."""

    def spans_more(bc: Place) -> bool:
        located = locate(bc)
        if not (located.zone and located.region):
            return False
        spanned = located.zone.sides_within(vertex_flags(located.zone, located.region))
        return len(spanned) > face_counts(zone)[bc.path]

    bcs = [bc for bc in boundaries(zone, lists_vertices) if spans_more(bc)]
    what = "all vertices of some faces that belong to another BC or lie between cells"
    return at_nodes(bcs, f"lists {what}", f"list {what}")


def element_numbers(bc: Place) -> np.ndarray:
    region = locate(bc).region
    return np.empty(0, np.int64) if region is None or region.numbers is None else region.numbers


def group_name(bc: Place) -> str:
    """The name that gmsh and code_saturne give to the faces of a BC."""
    return views.family_of(bc) or bc.node.name


@each_unstructured_zone
def faces_with_two_names(zone: Place) -> Iterator[Violation]:
    bcs = boundaries(zone, lambda bc: not lists_vertices(bc)) if len(bcs_of(zone)) > 1 else []
    if not bcs:
        return
    parts = [element_numbers(bc) for bc in bcs]
    groups = np.unique([group_name(bc) for bc in bcs], return_inverse=True)[1]
    numbers, owners = np.concatenate(parts), np.repeat(np.arange(len(bcs)), [len(part) for part in parts])
    order = np.argsort(numbers, kind="stable")
    numbers, owners = numbers[order], owners[order]
    clashes = np.flatnonzero((numbers[1:] == numbers[:-1]) & (groups[owners[1:]] != groups[owners[:-1]]))
    if len(clashes):
        first, second = (bcs[owners[clashes[0] + step]] for step in (0, 1))
        shared = np.unique(numbers[clashes])
        yield Violation(
            f"{zone.node.name} has {counted(len(shared), 'face')} in more than one BC, such as in "
            f"{first.node.name} and {second.node.name}",
            first.path,
            elements=shared,
            regions=[Region(zone.path, load_zone(zone).side_location, numbers=shared)],
            also_at=[second.path],
        )


@each_unstructured_zone
def face_sections_without_bcs(zone: Place) -> Iterator[Violation]:
    """Only a zone without any BC, whose boundaries are then named by nothing but their sections."""
    if not bcs_of(zone) and isinstance(mesh := load_zone(zone), UnstructuredZone):
        faces = [
            each
            for each in section_types(zone)
            if each.declared != "NGON_n" and each.dimensions == {mesh.cell_dimension - 1}
        ]
        if faces:
            yield Violation(f"{zone.node.name} has {counted(len(faces), 'section')} of faces, but no BC")
