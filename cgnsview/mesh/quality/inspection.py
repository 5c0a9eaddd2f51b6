"""Collects the data that the Element panel shows for one element, and finds the next invalid cell."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

import numpy as np

from cgnsview.elements.folds import fold_points
from cgnsview.elements.gauss_lobatto import equispaced
from cgnsview.elements.jacobian import jacobian_range
from cgnsview.elements.node_orders import mirrored
from cgnsview.elements.types import ElementType
from cgnsview.elements.validity import ElementState
from cgnsview.mesh.core.arrays import ElementBatch
from cgnsview.mesh.core.region import Location, Region, Sides
from cgnsview.mesh.ordering.corners import untwistings
from cgnsview.mesh.quality.metrics import Metric, element_quality, polyhedron_quality
from cgnsview.mesh.quality.polyhedra import wrong_uses
from cgnsview.mesh.quality.survey import Survey, survey
from cgnsview.mesh.zones.loading import MeshError, StructuredZone, UnstructuredZone, Zone, load_zone, zones
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

_STATES = {
    ElementState.THIN: "Its thickness is within the round-off of the coordinates",
    ElementState.CONCAVE: "A corner points inward",
    ElementState.DEGENERATE: "Degenerate: its volume or area is zero",
    ElementState.INVERTED: "Inverted",
    ElementState.TWISTED: "Twisted",
    ElementState.TANGLED: "Tangled: the Jacobian changes sign inside the cell",
}
_FOLDED = (ElementState.CONCAVE, ElementState.TWISTED, ElementState.TANGLED)


@dataclass(frozen=True)
class InspectionTarget:
    """A cell by its index or, if `cell` is -1, a face or edge element by its `number`."""

    zone: str
    cell: int
    number: int = 0

    def region(self, zone: Zone) -> Region:
        if self.cell >= 0:
            return Region(self.zone, Location.CELL, ids=np.array([self.cell]))
        return Region(self.zone, zone.side_location, numbers=np.array([self.number]))


@dataclass(frozen=True, eq=False)
class InspectedFace:
    """A face whose `nodes` index the element's nodes, in the stored order. A polygon has no `type`."""

    name: str
    type: ElementType | None
    nodes: np.ndarray
    wrong: bool = False


@dataclass(frozen=True, eq=False)
class Inspection:
    """A zone's element, or a reference element (no `target`). Polygons and polyhedra have no `type`."""

    title: str
    type: ElementType | None
    points: np.ndarray
    faces: list[InspectedFace]
    # For each node, the slot where it belongs.
    belongs: np.ndarray
    target: InspectionTarget | None = None
    # The element's number or i, j, k as the user types it, and the CGNS number of each node's vertex.
    address: str = ""
    vertices: list[str] = field(default_factory=list)
    issue: str = ""
    open: bool = False
    # Points of the reference element at which this element is inside out, the worst first.
    fold: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))
    facts: dict[str, str] = field(default_factory=dict)
    neighbours: list[tuple[str, InspectionTarget | None]] = field(default_factory=list)

    @property
    def misplaced(self) -> np.ndarray:
        return np.flatnonzero(self.belongs != np.arange(len(self.belongs)))


def reference_element(element: ElementType) -> Inspection:
    kind = "complete" if element.complete else "incomplete"
    facts = {"Code": str(element.code), "Order": f"{element.order}, {kind}"}
    facts["Sides"] = " and ".join(dict.fromkeys(side.type.name for side in element.sides)) or "none"
    return replace(_from_shape(element.name, element, element.nodes), facts=facts)


def inspect(root: Node, target: InspectionTarget) -> Inspection:
    """Raises `CgnsError` if the zone has no such element."""
    zone = load_zone(Place(root).at(target.zone))
    if target.cell < 0 and isinstance(zone, UnstructuredZone):
        batches = zone.elements_at(np.array([target.number]))
    else:
        batches = zone.cells_at(np.array([target.cell]))
    if batches:
        found, ids = _standard(zone, target, batches[0]), batches[0].nodes[0]
    elif (
        isinstance(zone, UnstructuredZone)
        and zone.polyhedra
        and zone.polyhedra.cells.find(np.array(target.cell)) >= 0
    ):
        found, ids = _polyhedron(zone, target.cell)
    else:
        raise CgnsError("this element is not in the zone, or cannot be read", path=target.zone)
    name = cell_name(zone, target.cell) if target.cell >= 0 else f"element {target.number}"
    address = name.partition(" ")[2]
    return replace(
        found,
        title=f"{name.capitalize()}  ·  {found.title}",
        target=target,
        address=address.strip("()"),
        vertices=[_ungrouped(zone.describe_vertex(int(vertex))).partition(" ")[2] for vertex in ids],
        issue=_error_text(zone, survey(zone), target, len(found.misplaced)),
        open=target.cell in survey(zone).open,
        fold=_fold(zone, target.cell, found),
        neighbours=_neighbours(zone, target, batches, len(found.faces)),
    )


def cell_name(zone: Zone, cell: int) -> str:
    """The name of a cell, such as "element 8196" or "cell (3, 1, 7)"."""
    return _ungrouped(zone.describe_cell(cell))


def _ungrouped(name: str) -> str:
    """Without the thousands separators, with which a number reads like two indices."""
    return re.sub(r",(?=[0-9])", "", name)


def _fold(zone: Zone, cell: int, element: Inspection) -> np.ndarray:
    # Misplaced nodes fold a cell too, but then the nodes are what the user must see.
    if cell < 0 or element.type is None or len(element.misplaced) or survey(zone).states[cell] not in _FOLDED:
        return element.fold
    with np.errstate(all="ignore"):
        return fold_points(element.type, equispaced(element.type, element.points[None])[0])


def target_named(root: Node, zone_path: str, text: str) -> InspectionTarget:
    """The element for a typed number or i, j, k. Raises `CgnsError` with the allowed range."""
    zone = load_zone(Place(root).at(zone_path))
    if isinstance(zone, StructuredZone):
        index, shape = [int(word) for word in re.findall(r"-?[0-9]{1,18}", text)], zone.cell_shape
        if len(index) == len(shape) and all(1 <= own <= size for own, size in zip(index, shape, strict=True)):
            return InspectionTarget(
                zone_path, int(np.ravel_multi_index(tuple(np.subtract(index, 1)), shape, order="F"))
            )
        raise CgnsError(f"Enter {', '.join('ijk'[: len(shape)])}, from 1 up to {', '.join(map(str, shape))}")
    digits = re.fullmatch(r"[0-9]{1,18}", re.sub(r"[\s,]", "", text))
    number = int(digits.group()) if digits else 0
    cell = int(zone.cells_of(np.array([number]))[0])
    if cell < 0 and zone.section_of(number) is None:
        last = max((section.last for section in zone.sections), default=0)
        raise CgnsError(f"Enter an element number; the numbers in this zone run up to {last:,}")
    return InspectionTarget(zone_path, cell, number if cell < 0 else 0)


def next_bad_cell(root: Node, start: InspectionTarget | None, step: int) -> InspectionTarget | None:
    """The next invalid cell after `start` (before it if `step` is -1), wrapping through all zones."""
    places = zones(root)[::step]
    first = next((index for index, place in enumerate(places) if start and place.path == start.zone), 0)
    for turn, place in enumerate(places[first:] + places[: first + 1]):
        try:
            zone = load_zone(place)
            cells = bad_cells(zone)[::step]
        except MeshError:
            continue
        if turn == 0 and start and start.zone == place.path:
            cells = cells[step * cells > step * start.cell]
        if len(cells):
            return InspectionTarget(place.path, int(cells[0]))
    return None


def fault_of(zone: Zone, cell: int) -> str:
    """What is wrong with one of the `bad_cells`, in a few words."""
    found = survey(zone)
    for fault, cells in (
        ("wrong node order", found.reordered),
        ("open", found.open),
        ("wrong face signs", found.missigned),
    ):
        if cell in cells:
            return fault
    return ElementState(found.states[cell]).name.lower() if found.states[cell] else "nodes do not match"


def bad_cells(zone: Zone) -> np.ndarray:
    """The sorted indices of the zone's invalid cells."""
    found = survey(zone)
    parts = [np.flatnonzero(found.states), found.reordered, found.open, found.missigned]
    if isinstance(zone, UnstructuredZone):
        parts += [zone.cells_of(each.numbers) for each in found.mismatches]
        parts += [zone.cells_of(each.numbers) for each in found.mislabelled]
    cells = np.unique(np.concatenate(parts))
    return cells[cells >= 0]


def _from_shape(title: str, element: ElementType | None, points: np.ndarray) -> Inspection:
    own = np.arange(len(points))
    sides = enumerate(element.faces, 1) if element else ()
    faces = [InspectedFace(f"F{number}", side.type, side.nodes) for number, side in sides]
    return Inspection(title, element, points, faces if element else [InspectedFace("F1", None, own)], own)


def _standard(zone: Zone, target: InspectionTarget, batch: ElementBatch) -> Inspection:
    element, points = batch.type, zone.shape_points_at(batch.nodes)
    found = _from_shape(element.name if element else "polygon", element, points[0])
    if batch.dimension == 0:
        return found
    facts = _facts(batch.dimension, [element_quality(element, points, metric)[0] for metric in Metric])
    if element:
        with np.errstate(all="ignore"):
            (lowest,), (highest,) = jacobian_range(element, equispaced(element, points))
        facts = {"Jacobian": f"{lowest:.4g} to {highest:.4g}"} | facts
    columns = _right_columns(zone, target, element) if isinstance(zone, UnstructuredZone) else None
    return replace(found, facts=facts, belongs=found.belongs if columns is None else np.argsort(columns))


def _right_columns(
    zone: UnstructuredZone, target: InspectionTarget, element: ElementType | None
) -> np.ndarray | None:
    found, number = survey(zone), target.number or zone.numbers_of(np.array([target.cell]))[0]
    reorderings = [each.reordering for each in found.wrong_orders]
    if target.cell >= 0 and found.states[target.cell] == ElementState.TWISTED:
        reorderings += untwistings(zone, np.arange(zone.cell_count) == target.cell)
    for each in reorderings:
        for row in np.flatnonzero(each.numbers == number):
            return each.columns[row % len(each.columns)]
    return mirrored(element) if element and target.cell in found.misnumbered else None


def _polyhedron(zone: UnstructuredZone, cell: int) -> tuple[Inspection, np.ndarray]:
    polyhedra = zone.polyhedra
    assert polyhedra
    rows = polyhedra.cells.find(np.array([cell]))
    uses = polyhedra.cell_faces.positions(rows).values
    wrong = wrong_uses(polyhedra, zone.points(), rows) if cell in survey(zone).missigned else uses[:0]
    ids = np.unique(polyhedra.faces.take(polyhedra.cell_faces.values[uses]).values)
    faces = {}
    for batch in polyhedra.faces_at(uses, polyhedra.inward[uses]):
        for row, nodes in zip(batch.rows.tolist(), batch.nodes, strict=True):
            number = polyhedra.face_numbers[polyhedra.cell_faces.values[uses[row]]]
            name = f"F{row + 1} ({'−' * bool(polyhedra.inward[uses[row]])}{number})"
            faces[row] = InspectedFace(name, None, np.searchsorted(ids, nodes), uses[row] in wrong)
    facts = _facts(3, [polyhedron_quality(polyhedra, zone.points(), rows, metric)[0] for metric in Metric])
    title, ordered = f"polyhedron of {len(faces)} faces", [faces[row] for row in sorted(faces)]
    return Inspection(title, None, zone.points_at(ids), ordered, np.arange(len(ids)), facts=facts), ids


def _facts(dimension: int, values: list[float]) -> dict[str, str]:
    size = ("Length", "Area", "Volume")[dimension - 1]
    names = [size if metric is Metric.VOLUME else metric.value for metric in Metric]
    return {name: f"{value:.4g}" for name, value in zip(names, values, strict=True)}


def _error_text(zone: Zone, found: Survey, target: InspectionTarget, misplaced: int) -> str:
    cell, errors = target.cell, []
    number = target.number or (isinstance(zone, UnstructuredZone) and zone.numbers_of(np.array([cell]))[0])
    if found.left_handed:
        errors.append("The zone is left-handed")
    if cell >= 0 and found.states[cell]:
        errors.append(_STATES[ElementState(found.states[cell])])
    if misplaced:
        errors.append(f"{misplaced} nodes are misplaced")
    if cell in found.open:
        errors.append("Not closed: its faces leave a gap, which is outlined in red")
    if cell in found.missigned:
        errors.append("The red faces have the wrong sign")
    errors += [f"Its nodes fit the type {each.meant}" for each in found.mislabelled if number in each.numbers]
    if any(number in each.numbers for each in found.mismatches):
        errors.append("A neighbour has different nodes on a shared side")
    return ". ".join(errors)


def _neighbours(
    zone: Zone, target: InspectionTarget, batches: list[ElementBatch], face_count: int
) -> list[tuple[str, InspectionTarget | None]]:
    if target.cell < 0 and isinstance(zone, UnstructuredZone):
        cell = int(zone.sides_under(batches, 1).cells[0])
        return [(f"On {cell_name(zone, cell)}", InspectionTarget(zone.path, cell))] if cell >= 0 else []
    element = batches[0].type if batches else None
    count = len(element.sides) if element else batches[0].nodes.shape[1] if batches else face_count
    cells = zone.across(Sides(np.full(count, target.cell), np.arange(count))).cells.tolist()
    letter = "NEF"[zone.cell_dimension - 1]
    return [
        (f"{letter}{side}: {cell_name(zone, cell)}", InspectionTarget(zone.path, cell))
        if cell >= 0
        else (f"{letter}{side}: boundary", None)
        for side, cell in enumerate(cells, 1)
    ]
