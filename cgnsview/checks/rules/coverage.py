"""Rules that each boundary face has exactly one BC or interface."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cgnsview.checks.helpers.schema import fix_at
from cgnsview.checks.interface_fixes.edits import add_interfaces
from cgnsview.checks.interface_fixes.safety import other_range_form
from cgnsview.checks.rule import Blocked, Severity, Violation, WriterPattern, ZonePart, rule
from cgnsview.mesh.core.region import Region
from cgnsview.mesh.interfaces.contacts import uncovered_faces_of
from cgnsview.mesh.interfaces.coverage import coverage_of, is_misplaced
from cgnsview.mesh.interfaces.graph import GraphZone, graph_zone_of
from cgnsview.mesh.interfaces.transforms import AXES
from cgnsview.mesh.zones.loading import StructuredZone, load_zone
from cgnsview.mesh.zones.purpose import is_surface_output
from cgnsview.tree.place import Place, name_of
from cgnsview.tree.text import counted

# Each of these makes faces inside the mesh look like its boundary.
_FALSE_BOUNDARIES = (
    "twisted-cell",
    "degenerate-cell",
    "duplicate-cell",
    "open-polyhedron",
    "face-on-no-cell",
)
_SIDE_NOUNS = ("end", "edge", "face")
_NOT_SET_UP = (
    "The mesh has no BC or interface here yet, so it is not certain that these faces should be connected."
)

_ZONES_NOT_JOINED = WriterPattern(
    "Zones without any BC touch, but no interface connects them", fix="Create 1-to-1 interfaces", fewest=3
)
_ZONES_WITHOUT_BCS = WriterPattern("Zones have no BC at all; add BCs", fewest=3)

_EXTRUDED = WriterPattern(
    "Blocks that are one cell thick have no BC on their two flat sides; add BCs there, unless your solver "
    "takes such a mesh as 2-D"
)


def _faces(region: Region) -> str:
    return counted(region.size, f"boundary {_SIDE_NOUNS[min(region.location, 2)]}")


def _can_take_interfaces(graph_zone: GraphZone) -> bool:
    zone = graph_zone.place.node
    groups = zone.labelled("ZoneGridConnectivity_t")
    name_is_taken = not groups and zone.child("ZoneGridConnectivity") is not None
    # The ranges of a block with ghost cells follow a convention that only their writer knows for certain.
    return not name_is_taken and not graph_zone.ghosts and not any(node.link for node in (zone, *groups))


def _where(zone: Place, region: Region) -> str:
    mesh, sides = load_zone(zone), region.sides
    assert sides is not None
    if not isinstance(mesh, StructuredZone):
        return f"{'on' if region.size == 1 else 'the first on'} {mesh.describe_cell(int(sides.cells[0]))}"
    planes = sorted(mesh.topology.side_planes[side] for side in np.unique(sides.sides))
    ends = mesh.real_vertices.begin, mesh.real_vertices.end
    return "at " + ", ".join(f"{AXES[axis]} = {ends[end][axis] + 1}" for axis, end in planes)


def _is_on_extruded_planes(zone: Place, region: Region) -> bool:
    """Whether the faces are on both sides of a block of one layer of cells, as in a 2-D case of Fast."""
    mesh = load_zone(zone)
    if not isinstance(mesh, StructuredZone) or region.sides is None or mesh.cell_dimension < 3:
        return False
    axes = [mesh.topology.side_planes[side][0] for side in np.unique(region.sides.sides)]
    return len(axes) == 2 and axes[0] == axes[1] and mesh.real_vertices.shape[axes[0]] == 2


@rule("face-covered-twice", Severity.WARNING, "Zone_t", needs=ZonePart.MESH, blocked_by=_FALSE_BOUNDARIES)
def face_covered_twice(place: Place) -> Iterator[Violation]:
    """Boundary faces belong to two BCs or 1-to-1 interfaces.

    Solvers differ in which of the two they apply. Mismatched and overset interfaces are allowed to overlap.
    """
    graph_zone = graph_zone_of(place)
    coverage = coverage_of(graph_zone) if graph_zone else None
    if (
        graph_zone is None
        or coverage is None
        or (coverage.overlaps and any(map(is_misplaced, graph_zone.interfaces.values())))
    ):
        raise Blocked
    for overlap in coverage.overlaps:
        region = Region(place.path, graph_zone.zone.side_location, sides=overlap.sides)
        message = (
            f"{name_of(overlap.second)} shares {_faces(region)} with {overlap.first}, "
            f"{_where(place, region)}; remove the shared part from one of the two patches"
        )
        first, second = (f"{place.path}/{patch}" for patch in (overlap.first, overlap.second))
        yield Violation(message, second, regions=[region], also_at=[first])


@rule(
    "missing-interface",
    Severity.WARNING,
    "CGNSBase_t",
    needs=ZonePart.MESH,
    blocked_by=_FALSE_BOUNDARIES,
    fixes="Create the pair of 1-to-1 interfaces.",
)
def missing_interface(place: Place) -> Iterator[Violation]:
    """Boundary faces coincide, vertex for vertex, but have neither a BC nor an interface.

    The zones touch, but a solver passes no data between them. If the faces are a thin wall, give both sides a
    BC. If neither zone has any BC or interface, as in the surface output of a solver, the finding is a note
    and the fix is unsafe.
    """
    exposure = uncovered_faces_of(place)
    for contact in exposure.contacts:
        zone, other = place.at(contact.one.zone), name_of(contact.other.zone)
        whose = "itself" if contact.one.zone == contact.other.zone else other
        message = (
            f"The zone touches {whose} on {_faces(contact.one)}, {_where(zone, contact.one)}, but no "
            f"interface connects the two sides"
        )
        regions = [contact.one, contact.other]
        graph_zones = [graph_zone for side in regions if (graph_zone := graph_zone_of(place.at(side.zone)))]
        set_up = any(coverage.begun for coverage in map(coverage_of, graph_zones) if coverage)
        fix = None
        if all(map(_can_take_interfaces, graph_zones)):
            reason = other_range_form(*graph_zones) if set_up else _NOT_SET_UP
            edit = partial(add_interfaces, contact=contact)
            fix = fix_at(
                zone, f"Create a 1-to-1 interface between {zone.node.name} and {other}", edit, reason
            )
        severity, pattern = (None, None) if set_up else (Severity.NOTE, _ZONES_NOT_JOINED)
        also_at = [contact.other.zone]
        yield Violation(
            message, zone.path, severity, regions=regions, fix=fix, pattern=pattern, also_at=also_at
        )
    if not exposure.complete:
        raise Blocked


@rule("uncovered-boundary", Severity.WARNING, "CGNSBase_t", needs=ZonePart.MESH, blocked_by=_FALSE_BOUNDARIES)
def uncovered_boundary(place: Place) -> Iterator[Violation]:
    """Boundary faces have neither a BC nor an interface.

    A solver refuses such faces, or applies a default BC. A base that has no BC at all, or a zone that has
    no BC or interface, is not yet set up for a solver, so all such zones are one note. A surface that holds a
    solution is output, and is not reported.
    """
    exposure = uncovered_faces_of(place)
    has_bcs = any(
        group.labelled("BC_t")
        for zone in place.node.labelled("Zone_t")
        for group in zone.labelled("ZoneBC_t")
    )
    for region in exposure.uncovered:
        zone = place.at(region.zone)
        graph_zone = graph_zone_of(zone)
        coverage = coverage_of(graph_zone) if graph_zone else None
        if is_surface_output(load_zone(zone)):
            continue
        message = f"No BC or interface covers {_faces(region)}, {_where(zone, region)}; add a BC"
        if has_bcs and coverage and coverage.begun:
            pattern = _EXTRUDED if _is_on_extruded_planes(zone, region) else None
            yield Violation(message, zone.path, regions=[region], pattern=pattern)
        else:
            yield Violation(message, zone.path, Severity.NOTE, regions=[region], pattern=_ZONES_WITHOUT_BCS)
    if not exposure.complete:
        raise Blocked
