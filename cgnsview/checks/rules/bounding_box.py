"""The rule that compares the bounding box of a grid with its coordinates."""

from collections.abc import Iterator

import numpy as np

from cgnsview.checks.helpers.extremes import extremes
from cgnsview.checks.rule import Blocked, Fix, Severity, Violation, ZonePart, rule
from cgnsview.checks.rules.coordinates import coordinate_system, coordinates_of, grid_inputs
from cgnsview.mesh.zones.coordinates import Coordinates
from cgnsview.sids import views
from cgnsview.tree import edits
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place


@rule(
    "wrong-bounding-box",
    Severity.ERROR,
    "GridCoordinates_t",
    needs=ZonePart.COORDINATES,
    blocked_by=("non-finite-coordinate", "incomplete-coordinates"),
    reads=grid_inputs,
    fixes="Set the bounding box from the coordinates",
)
def wrong_bounding_box(place: Place) -> Iterator[Violation]:
    """The bounding box of a grid does not match its coordinates.

    Solvers use the box to skip zones in a search, so they miss points outside the box. A box that is only
    larger than necessary is a warning. The interval of an angle should start between 0 and 2π and span at
    most 2π; other limits are a warning.
    """
    holder = place if place.node.data is not None else place.child("BoundingBox")
    box = views.numbers(holder.node, "f") if holder else None
    if holder is None or box is None:
        return
    dimensions = views.base_dimensions(place)
    if dimensions is None or box.shape != (dimensions[1], 2):
        raise Blocked
    coordinates, names = coordinates_of(place), coordinate_system(place.node, dimensions[1])
    tight, issues = box.astype(float), []
    for row, name in enumerate(names):
        node = place.node.child(name)
        if node is None or node.data is None or node.data.dtype.kind not in "iuf":
            raise Blocked
        found = extremes(node.data)
        stated = float(box[row, 0]), float(box[row, 1])
        shown = f"The bounding box gives {name} as {stated[0]:g} to {stated[1]:g}"
        if to_radians := coordinates.to_radians.get(name.removeprefix("Coordinate").lower()):
            turn = 2 * np.pi / to_radians
            issue = _angle_error(node, stated, turn)
            start = found.low % turn
            tight[row] = start, start + min(found.high - found.low, turn)
        else:
            tight[row] = found.low, found.high
            issue = _length_error(stated, (found.low, found.high), _core_range(node, coordinates))
        if issue:
            issues.append((issue[0].rank, row, issue[0], f"{shown}, but {issue[1]}"))
    if issues:
        _, row, severity, message = min(issues)
        path, values = holder.path, tight.astype(box.dtype)
        fix = Fix(
            "Set the bounding box from the coordinates", lambda root: edits.set_value(root, path, values)
        )
        yield Violation(message, path, severity, entry=row, fix=fix)


def _core_range(node: Node, coordinates: Coordinates) -> tuple[float, float]:
    """The standard does not say whether the box holds the rind, so both forms are accepted."""
    assert node.data
    if not np.any(coordinates.rind):
        return extremes(node.data)[:2]
    pairs = zip(coordinates.shape, coordinates.rind, strict=True)
    core = node.data.read_slab(tuple(slice(low, size - high) for size, (low, high) in pairs))
    return float(core.min()), float(core.max())


def _length_error(
    stated: tuple[float, float], whole: tuple[float, float], core: tuple[float, float]
) -> tuple[Severity, str] | None:
    # A box is often R4 where the coordinates are R8.
    tolerance = 1e-6 * max(abs(whole[0]), abs(whole[1]))
    actual = f"the points run from {core[0]:g} to {core[1]:g}"
    if not (stated[0] <= core[0] + tolerance and stated[1] >= core[1] - tolerance):
        return Severity.ERROR, actual
    if stated[0] < whole[0] - tolerance or stated[1] > whole[1] + tolerance:
        return Severity.WARNING, actual
    return None


def _angle_error(node: Node, stated: tuple[float, float], turn: float) -> tuple[Severity, str] | None:
    assert node.data
    tolerance, span = 1e-6 * turn, stated[1] - stated[0]
    for _, values in node.data.chunks():
        outside = ~((values - stated[0] + tolerance) % turn <= span + 2 * tolerance)
        if outside.any():
            return Severity.ERROR, f"a point lies at {values[outside][0]:g}"
    if not -tolerance <= stated[0] <= turn + tolerance or span > turn + tolerance:
        return (
            Severity.WARNING,
            "the interval of an angle must start within the first full turn, and span at most one turn",
        )
    return None
