"""Bases, zones and grids that a reader cannot take."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.rule import Violation
from cgnsview.mesh.interfaces.graph import zone_graph_of
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.readers.detections.boundaries import at_nodes
from cgnsview.readers.detections.scope import (
    each_base,
    each_block,
    each_unstructured_zone,
    each_zone,
    some_of,
)
from cgnsview.readers.profile import Subject
from cgnsview.sids import views
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

CARTESIAN = ("CoordinateX", "CoordinateY", "CoordinateZ")
# A mesh that is thinner than this part of its size is plane.
FLAT = 1e-6


def no_zone(subject: Subject) -> Iterator[Violation]:
    if not zones(subject.root.node):
        yield Violation("The file has no zone")


def several_bases(subject: Subject) -> Iterator[Violation]:
    bases = subject.root.children("CGNSBase_t")
    if len(bases) > 1:
        message = f"The file has {len(bases):,} bases: {some_of([base.node.name for base in bases])}"
        yield Violation(message, bases[1].path, also_at=[base.path for base in bases[2:]])


def zones_in_further_bases(subject: Subject) -> Iterator[Violation]:
    """For a reader that takes the first base and ignores the others."""
    for base in subject.root.children("CGNSBase_t")[1:]:
        if count := len(base.children("Zone_t")):
            yield Violation(
                f"{base.node.name} is not the first base, and has {counted(count, 'zone')}", base.path
            )


@each_base
def several_zones(base: Place) -> Iterator[Violation]:
    if (count := len(base.children("Zone_t"))) > 1:
        yield Violation(f"{base.node.name} has {count:,} zones")


@each_block
def structured_zone(zone: Place) -> Iterator[Violation]:
    yield Violation(f"{zone.node.name} is structured")


@each_unstructured_zone
def unstructured_zone(zone: Place) -> Iterator[Violation]:
    yield Violation(f"{zone.node.name} is unstructured")


@each_zone
def several_grids(zone: Place) -> Iterator[Violation]:
    names = [grid.node.name for grid in zone.children("GridCoordinates_t")]
    if len(names) > 1:
        yield Violation(f"{zone.node.name} has {len(names):,} grids: {some_of(names)}")


def has_other_grid_first(zone: Place) -> bool:
    names = [grid.name for grid in zone.node.labelled("GridCoordinates_t")]
    return "GridCoordinates" in names[1:]


def coordinate_names(zone: Place) -> list[str]:
    """The names of the arrays of the zone's grid, in stored order."""
    grid = zone.node.child("GridCoordinates") or views.first(zone.node, "GridCoordinates_t")
    return [array.name for array in grid.labelled("DataArray_t")] if grid else []


@each_zone
def not_cartesian(zone: Place) -> Iterator[Violation]:
    if others := [name for name in coordinate_names(zone) if name not in CARTESIAN]:
        yield Violation(f"The grid of {zone.node.name} has {some_of(others)}")


@each_zone
def coordinates_out_of_order(zone: Place) -> Iterator[Violation]:
    names = coordinate_names(zone)
    if set(names) <= set(CARTESIAN) and names != sorted(names):
        yield Violation(f"The coordinates of {zone.node.name} are stored in the order {', '.join(names)}")


@each_zone
def interfaces_within_zone(zone: Place) -> Iterator[Violation]:
    """Cuts, as in an O-grid, where two vertices stand for one point. Periodic interfaces are not meant."""
    graph_zone = zone_graph_of(zone.root.node).zone_at(zone)
    cuts = [
        interface.place
        for interface in graph_zone.interfaces.values()
        if interface.paired and not interface.periodic and interface.donor is graph_zone
    ]
    return at_nodes(cuts, "joins the zone to itself", "join the zone to itself")


@each_zone
def surface_off_xy_plane(zone: Place) -> Iterator[Violation]:
    dimensions = views.base_dimensions(zone)
    if dimensions and dimensions[0] == 2 and "CoordinateZ" in coordinate_names(zone):
        mesh = load_zone(zone)
        extents = np.ptp(mesh.points(), axis=0) if mesh.vertex_count else np.zeros(3)
        if extents[2] > FLAT * extents.max():
            yield Violation(f"{zone.node.name} is a 2-D mesh whose z coordinate is not constant")
