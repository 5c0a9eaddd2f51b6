"""The 3D overlays of interfaces: point pairs, index directions, periodic images and face coverage."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cgnsview.mesh.core.index_range import IndexRange
from cgnsview.mesh.core.region import Region
from cgnsview.mesh.interfaces import transforms
from cgnsview.mesh.interfaces.coverage import coverage_of, uncovered_sides
from cgnsview.mesh.interfaces.donors import donor_centres, donors_of
from cgnsview.mesh.interfaces.gaps import gap_of, pairing_of
from cgnsview.mesh.interfaces.graph import GraphZone, Interface, interface_at, zone_graph_of
from cgnsview.mesh.interfaces.index_checks import index_issue_of
from cgnsview.mesh.interfaces.patches import CLOSED, box_of, is_usable
from cgnsview.mesh.interfaces.periodic import PeriodicTransform
from cgnsview.mesh.interfaces.transforms import AXES
from cgnsview.mesh.regions.interpolation_data import interpolation_data_at
from cgnsview.mesh.regions.resolve import regions_of
from cgnsview.mesh.regions.stencils import stencils_of
from cgnsview.mesh.zones.loading import StructuredZone, zones
from cgnsview.scene.style.colouring import ColourScale
from cgnsview.scene.style.drawables import (
    DONOR,
    ERROR,
    SELECTED,
    Arrows,
    Drawable,
    Labels,
    Lines,
    Points,
    RegionPatch,
)
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps

COVERED_TWICE = "#b84dff"
# More lines than this would hide each other.
_MAX_LINES = 200
_MAX_PER_AXIS = 13
_ARC_SEGMENTS = 32


def selected_interface(root: Node, paths: Sequence[str]) -> Interface | None:
    place = Place(root).find(paths[0]) if len(paths) == 1 else None
    return interface_at(place) if place else None


def interface_drawables(root: Node, paths: Sequence[str]) -> list[Drawable]:
    interface = selected_interface(root, paths)
    if interface is None or interface.donor is None:
        place = Place(root).find(paths[0]) if len(paths) == 1 else None
        return list(_stencil_errors(place)) if place else []
    return [*_pairs(interface), *_interpolated_points(interface), *_corners(interface)]


def coverage_drawables(root: Node) -> list[Drawable]:
    drawables: list[Drawable] = []
    for graph_zone in steps([zone_graph_of(root).zone_at(zone) for zone in zones(root)]):
        coverage = coverage_of(graph_zone)
        overlaps = [(overlap.sides, COVERED_TWICE) for overlap in coverage.overlaps] if coverage else []
        for sides, colour in [(uncovered_sides(graph_zone), ERROR), *overlaps]:
            if sides:
                region = Region(graph_zone.path, graph_zone.zone.side_location, sides=sides)
                drawables.append(RegionPatch(region, colour))
    return drawables


def _pairs(interface: Interface) -> Iterator[Drawable]:
    gap = gap_of(interface)
    pairing = pairing_of(interface) if gap else None
    if gap is None or pairing is None:
        return
    pairing = replace(pairing, periodicity=gap.periodicity)
    sample = _sample_range(pairing.patch.region.boxes[0].shape) if interface.own_range else _spaced(gap.count)
    rows = np.union1d(sample, [gap.row])
    yield from _connecting_lines(
        _zone_paths(interface), pairing.images[rows], pairing.partners[rows], pairing.gaps()[1][rows], "Gap"
    )
    if gap.periodicity:
        yield from _periodic_image(interface, gap.periodicity, pairing.patch.points)
    if not interface.ranged:
        assert interface.donor
        yield Points(pairing.patch.points[:1], SELECTED, 14, zone=interface.graph_zone.path)
        yield Points(pairing.partners[:1], DONOR, 10, zone=interface.donor.path)
        yield Labels(pairing.patch.points[:1], ["first entry"], zone=interface.graph_zone.path)


def _interpolated_points(interface: Interface) -> Iterator[Drawable]:
    donors = donors_of(interface, flawed=True)
    if donors is not None:
        # A donor cell that does not exist has no position error to measure, and counts as one cell length.
        errors = np.where(donors.invalid & (donors.misses[1] == 0), 1, donors.misses[1])
        rows = np.union1d(_spaced(len(errors)), np.argsort(errors)[-20:])
        yield from _connecting_lines(
            _zone_paths(interface),
            donors.images[rows],
            donor_centres(donors)[rows],
            errors[rows],
            "Position error",
        )
        if donors.periodicity:
            yield from _periodic_image(interface, donors.periodicity, donors.receivers.points)


def _stencil_errors(place: Place) -> Iterator[Drawable]:
    """The same lines for the interpolation data of Cassiopee."""
    data = interpolation_data_at(place)
    stencils = stencils_of(data) if data else None
    if stencils and stencils.measurable and len((misses := stencils.misses()).rows):
        _, targets, interpolated, errors = misses
        rows = np.union1d(_spaced(len(errors)), np.argsort(errors)[-20:])
        sides = stencils.receiver_points.zone.path, stencils.donor_points.zone.path
        yield from _connecting_lines(sides, targets[rows], interpolated[rows], errors[rows], "Position error")


def _zone_paths(interface: Interface) -> tuple[str, str]:
    assert interface.donor
    return interface.graph_zone.path, interface.donor.path


def _connecting_lines(
    zone_paths: tuple[str, str], starts: np.ndarray, ends: np.ndarray, cells: np.ndarray, word: str
) -> Iterator[Drawable]:
    # Matching points get the first colour, and a gap of one cell length is already far along the scale.
    limits = CLOSED, max(1.0, float(cells.max()))
    scale, values = ColourScale(f"{word} (cells)", limits, True, "RdYlGn_r"), cells.clip(*limits)
    yield Lines(starts, ends, None, 1.6, values, scale, *zone_paths)
    yield Points(starts, None, 5.0, values, scale, zone_paths[0])


def _periodic_image(
    interface: Interface, periodic: PeriodicTransform, points: np.ndarray
) -> Iterator[Drawable]:
    """The periodic image of the interface's receiver side, and an arrow along the transform."""
    for region in regions_of(interface.place):
        yield RegionPatch(region, SELECTED, 0.35, periodic.matrix)
    fractions = np.linspace(0, 1, _ARC_SEGMENTS + 1)
    path = np.array([periodic.scaled(fraction).apply(points.mean(axis=0)) for fraction in fractions])
    yield Lines(path[:-3], path[1:-2], SELECTED, 2.0, zone=interface.graph_zone.path)
    yield Arrows(path[-3:-2], path[-1:] - path[-3:-2], SELECTED, zone=interface.graph_zone.path)
    yield Labels(path[-1:], ["periodic image"], zone=interface.graph_zone.path)


def _corners(interface: Interface) -> Iterator[Drawable]:
    """The first vertex and the index directions of each range. The donor's directions follow Transform."""
    receiver_range, donor_range = interface.own_range, interface.donor_range
    if receiver_range is None or donor_range is None or interface.donor is None:
        return
    if index_issue_of(interface) is None:
        donor_range = transforms.image(interface.transform, receiver_range, donor_range)
    yield from _corner(interface.graph_zone, receiver_range, SELECTED, 0.45)
    yield from _corner(interface.donor, donor_range, DONOR, 0.25)


def _corner(graph_zone: GraphZone, vertices: IndexRange, colour: str, fraction: float) -> Iterator[Drawable]:
    """The two sides use different arrow lengths, so that both are readable where they coincide."""
    shape = graph_zone.shape
    if len(shape) != len(vertices.begin) or not vertices.within(shape) or not graph_zone.measurable:
        return
    zone = graph_zone.zone
    assert isinstance(zone, StructuredZone)
    box = zone.placed(box_of(vertices))
    begin, lengths = np.array(box.begin), np.subtract(box.end, box.begin)
    axes = np.flatnonzero(lengths)
    signs, unit = np.sign(lengths), np.eye(len(shape), dtype=int)
    across, outward = vertices.side(shape) or (0, 0)
    tips = [begin + unit[axis] * lengths[axis] for axis in axes]
    neighbours = [begin + unit[axis] * signs[axis] for axis in axes]
    indices = np.array([begin, begin - outward * unit[across], *tips, *neighbours])
    points = zone.points_at(np.ravel_multi_index(tuple(indices.T), zone.shape, order="F"))
    if not is_usable(points):
        return
    origin = points[:1]
    inward = points[1] - points[0]
    spans, first_steps = np.split(points[2:] - points[0], 2)
    # A closed ring ends where it begins, so its first cell gives the size and the direction.
    sizes = np.maximum(np.linalg.norm(spans, axis=1), 4 * np.linalg.norm(first_steps, axis=1))
    size = max(sizes.mean() if len(axes) else 0, np.linalg.norm(inward))
    vectors = fraction * np.minimum(size, 2 * sizes)[:, None] * _directions(first_steps)
    words = [f"{'+' if signs[axis] > 0 else '−'}{AXES[axis]}" for axis in axes]
    yield Points(origin, colour, 14 if colour == SELECTED else 9, zone=graph_zone.path)
    yield Arrows(origin.repeat(len(axes), axis=0), vectors, None, 2.5, graph_zone.path)
    # Each side's indices are placed inside its own zone.
    within = 0.35 * size * _directions(inward[None])
    yield Labels(origin + 1.15 * vectors, words, zone=graph_zone.path)
    yield Labels(origin + within, [f"({', '.join(map(str, vertices.begin))})"], zone=graph_zone.path)


def _directions(vectors: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.divide(vectors, lengths, out=np.zeros_like(vectors), where=lengths > 0)


def _spaced(count: int, most: int = _MAX_LINES) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def _sample_range(shape: tuple[int, ...]) -> np.ndarray:
    """The flat indices of an evenly spaced sample of a range's vertices."""
    picked = np.meshgrid(*(_spaced(count, _MAX_PER_AXIS) for count in shape), indexing="ij")
    return np.ravel_multi_index(tuple(picked), shape, order="F").ravel()
