"""SU2's finite-volume solvers."""

from collections.abc import Iterator
from itertools import pairwise

from cgnsview.checks.rule import Violation
from cgnsview.mesh.zones.loading import zones as zones_of
from cgnsview.readers import common, cures, markers, reforms
from cgnsview.readers.detections import boundaries, sections, zones
from cgnsview.readers.detections.scope import each_base, each_unstructured_zone, each_zone
from cgnsview.readers.profile import Evidence, Outcome, Profile, Requirement
from cgnsview.sids import views
from cgnsview.sids.units import units_of
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join
from cgnsview.tree.text import counted

# These separate the words of a configuration file, or start a comment.
_SEPARATORS = set("()[]{}:,;%=")


@each_base
def _curve(base: Place) -> Iterator[Violation]:
    if (views.base_dimensions(base) or (3, 3))[0] == 1:
        yield Violation(f"{base.node.name} is 1-D")


@each_zone
def _z_before_x_or_y(zone: Place) -> Iterator[Violation]:
    if sections.cell_dimension(zone) == 2 and "CoordinateZ" in zones.coordinate_names(zone)[:2]:
        yield Violation(f"CoordinateZ is among the first two coordinates of the 2-D zone {zone.node.name}")


@each_unstructured_zone
def _misnumbered_cells(zone: Place) -> Iterator[Violation]:
    """SU2 numbers a cell by its element number, less the count of the faces that are stored before it."""
    dimension, faces, starts = sections.cell_dimension(zone), 0, []
    for section in [] if sections.is_polyhedral(zone) else sections.section_types(zone):
        if dimension in section.dimensions:
            starts.append((section.first - faces, section))
        else:
            faces += section.size
    for (start, one), (next_start, other) in pairwise(sorted(starts)):
        if next_start < start + one.size:
            message = f"Faces are stored before {one.name} or {other.name}, but are not numbered before them"
            yield Violation(message, join(zone.path, other.name), also_at=[join(zone.path, one.name)])
            return


@each_unstructured_zone
def _unusable_names(zone: Place) -> Iterator[Violation]:
    dimension = sections.cell_dimension(zone) - 1
    faces = [each for each in sections.section_types(zone) if each.dimensions == {dimension}]
    unusable = [each for each in faces if _SEPARATORS & set(each.name)]
    return sections.at_sections(
        zone, unusable, "has punctuation in its name", "have punctuation in their names"
    )


@each_zone
def _not_in_meters(zone: Place) -> Iterator[Violation]:
    units = units_of(zone.find("GridCoordinates/CoordinateX") or zone)
    if units and (length := units.value["Length"]) in ("Millimeter", "Centimeter", "Foot", "Inch"):
        yield Violation(f"The length unit of {zone.node.name} is {length}")


def _configuration(root: Node) -> list[str]:
    found = markers.markers_of(zones_of(root)[0])
    if found is None:
        return []
    lines = ["", "% For the configuration file of SU2", "MESH_FORMAT= CGNS", "% List each of these markers:"]
    for marker in found.markers:
        types = dict.fromkeys(views.bc_type(bc) for bc in found.bcs_in(marker))
        facts = [
            counted(len(marker.faces), "face"),
            *types,
            *(["inside the mesh"] if marker.inner.all() else []),
        ]
        lines.append(f"%   {markers.marker_name(marker.name)}: {', '.join(facts)}")
    entries = []
    for pair in found.pairs:
        whole = (
            [pair.sides] if all(map(found.marker_of, pair.sides)) else zip(pair.own, pair.donor, strict=True)
        )
        transform = pair.transform.in_unit("Degree")
        numbers = ", ".join(
            f"{value:.7g}" for value in (*transform.centre, *transform.angles, *transform.translation)
        )
        for own, donor in (map(found.marker_of, sides) for sides in whole):
            if own and donor:
                entries.append(
                    f"{markers.marker_name(own.name)}, {markers.marker_name(donor.name)}, {numbers}"
                )
            else:
                name = pair.interfaces[0].place.node.name
                lines.append(
                    f"% The sides of the periodic interface {name} are not one marker each: {numbers}"
                )
    return [*dict.fromkeys(lines), *([f"MARKER_PERIODIC= ( {', '.join(entries)} )"] if entries else [])]


PROFILE = Profile(
    "su2",
    "SU2",
    "SU2 8.5.0",
    Evidence.RUN,
    "SU2's finite-volume solvers take one unstructured zone of linear standard cells. They do not read BCs, "
    "families, interfaces or units. Each section of faces is a marker, with the name of the section less its "
    "spaces. The discontinuous Galerkin solver, which takes higher orders, is not described.",
    [
        Requirement("no-zone", Outcome.REFUSES, zones.no_zone, "SU2 needs a mesh"),
        Requirement(
            "several-bases",
            Outcome.REFUSES,
            zones.several_bases,
            "SU2 takes only one base",
            [cures.FIRST_BASE],
        ),
        Requirement(
            "several-zones",
            Outcome.REFUSES,
            zones.several_zones,
            "SU2 takes only one zone",
            [reforms.ADD_INTERFACES, cures.MERGE_ZONES],
            "Overset grids cannot be merged. A multizone run takes a file for each zone, which convert "
            "--extract --zone makes",
        ),
        Requirement(
            "structured-zone",
            Outcome.REFUSES,
            zones.structured_zone,
            "SU2 takes only unstructured zones",
            [cures.UNSTRUCTURED],
        ),
        Requirement(
            "several-grids", Outcome.REFUSES, zones.several_grids, "SU2 takes only one grid", [cures.ONE_GRID]
        ),
        common.base_dimension("SU2", Outcome.REFUSES),
        Requirement("one-dimension", Outcome.REFUSES, _curve, "SU2 takes only 2-D and 3-D meshes"),
        Requirement(
            "no-cells",
            Outcome.REFUSES,
            sections.no_cells,
            "SU2 needs cells of the dimension that the base states",
        ),
        Requirement(
            "not-cartesian",
            Outcome.REFUSES,
            zones.not_cartesian,
            "SU2 takes only CoordinateX, CoordinateY and CoordinateZ",
            [reforms.CARTESIAN],
        ),
        Requirement(
            "coordinate-order",
            Outcome.CRASHES,
            _z_before_x_or_y,
            "SU2 reads the first two coordinates of a 2-D mesh, which must be x and y",
            [reforms.CARTESIAN],
        ),
        Requirement(
            "not-in-xy-plane",
            Outcome.MISREADS,
            zones.surface_off_xy_plane,
            "SU2 reads only x and y of a 2-D mesh",
            remedy="If the mesh is plane, turn it into the x-y plane with transform --rotate",
        ),
        Requirement(
            "polyhedra",
            Outcome.REFUSES,
            sections.polyhedra,
            "SU2 takes only standard cells",
            [cures.STANDARD_CELLS],
        ),
        Requirement(
            "stray-section",
            Outcome.REFUSES,
            sections.stray,
            "SU2 refuses NODE elements, and BAR elements in 3-D",
            [cures.DROP_STRAY_SECTIONS],
        ),
        Requirement(
            "high-order",
            Outcome.CRASHES,
            sections.high_order,
            "SU2's finite-volume solvers take only linear elements",
            [cures.LINEAR],
        ),
        Requirement(
            "cells-with-faces",
            Outcome.MISREADS,
            sections.mixed_dimensions,
            "SU2 takes a whole section for cells or for faces, by its first element",
            [cures.CELLS_FIRST],
        ),
        Requirement(
            "cell-numbers",
            Outcome.REFUSES,
            _misnumbered_cells,
            "SU2 subtracts those faces from the cells' numbers, and loses cells that get the same number",
            [cures.CELLS_FIRST],
        ),
        Requirement(
            "open-cut",
            Outcome.MISREADS,
            zones.interfaces_within_zone,
            "SU2 does not read interfaces, so the cells on the two sides are not connected",
            [cures.MERGE_ZONES],
        ),
        Requirement(
            "bc-without-marker",
            Outcome.DROPS,
            markers.bcs_without_marker,
            "SU2 does not read BCs, and names each boundary after its section",
            [markers.MARKERS],
        ),
        Requirement(
            "periodic-without-markers",
            Outcome.DROPS,
            markers.periodic_without_markers,
            "SU2 does not read interfaces, and needs a marker on each periodic side",
            [markers.MARKERS],
        ),
        Requirement(
            "faces-without-marker",
            Outcome.MISREADS,
            markers.faces_without_marker,
            "SU2 applies no boundary condition to faces that are in no section",
            [markers.MARKERS],
        ),
        Requirement(
            "inner-faces",
            Outcome.MISREADS,
            markers.partly_inner_markers,
            "SU2 applies a marker's boundary condition to all its faces",
            [markers.DROP_INNER_FACES],
        ),
        Requirement(
            "marker-name",
            Outcome.IGNORES,
            _unusable_names,
            "SU2's configuration file cannot name a marker with any of ( ) [ ] { } : , ; % =",
            remedy="Rename the section, and its BC or family",
        ),
        Requirement(
            "overset", Outcome.IGNORES, boundaries.overset_interfaces, "SU2 does not read overset data"
        ),
        Requirement(
            "length-unit",
            Outcome.IGNORES,
            _not_in_meters,
            "SU2 does not read the unit, and takes meters, or inches with SYSTEM_MEASUREMENTS= US",
            remedy="Convert the mesh with transform --to-unit Meter",
        ),
    ],
    rejects={"face-on-no-cell": Outcome.REFUSES},
    advice=_configuration,
)
