"""Looks up in a tree the place that a text names: a node, a cell, another element or a vertex."""

from dataclasses import dataclass, replace

import numpy as np

from cgnsview.mesh.finding.address import Address, EntryKind, read_address
from cgnsview.mesh.finding.nearest_cell import nearest_cell
from cgnsview.mesh.zones.bounds import joined_bounds, zone_bounds
from cgnsview.mesh.zones.loading import MeshError, StructuredZone, UnstructuredZone, Zone, load_zone, zones
from cgnsview.sids.zone_numbers import zone_number, zone_numbers
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within, name_of
from cgnsview.tree.progress import steps
from cgnsview.tree.text import counted


@dataclass(frozen=True, eq=False)
class Destination:
    """A node or, in the zone at `path`, one of: a cell index, a face or edge element, or a vertex id."""

    path: str
    # Whole sentences that say how the text was understood. Their numbers count from 1, as in the file.
    description: str
    cell: int | None = None
    element: int | None = None
    vertex: int | None = None
    # The point that was asked for, and how far it is outside the cell.
    point: np.ndarray | None = None
    distance: float = 0.0

    @property
    def is_node(self) -> bool:
        return self.cell is None and self.element is None and self.vertex is None


def find_destination(root: Node, text: str, first: int = 1, current: str = "") -> Destination:
    """Numbers in `text` count from `first`. If it names no zone, the zone of the path `current` is preferred.

    Raises `CgnsError` with a message for the user if there is no such place.
    """
    places = zones(root)
    if node := _node_at(root, text):
        return Destination(node.path, f"Selected {node.path}.")
    names = {name for place in places for name in (place.node.name, place.path, place.path[1:])}
    if text.strip().startswith("/") and not any(text.strip().startswith(f"{at.path} ") for at in places):
        raise CgnsError(f"The file has no node {text.strip()}.")
    address = read_address(text, names)
    chosen = _chosen_zones(root, address, first)
    chosen.sort(key=lambda place: not is_within(current, place.path) if current else False)
    if address.point:
        return _at_point(root, address, chosen)
    if address.number is None and not address.index:
        return Destination(chosen[0].path, f"Selected {_zone_text(chosen[0])}.")
    return _in_first_zone(chosen, address, first, current)


def _node_at(root: Node, text: str) -> Place | None:
    """The node at a path from the root or from a base."""
    path = text.strip().strip("\"'")
    if "/" not in path and not any(character.isalpha() for character in path):
        return None
    starts = ["", *(base.path for base in Place(root).children("CGNSBase_t"))]
    found = (Place(root).find(f"{start}/{path.strip('/')}") for start in starts)
    return next(filter(None, found), None)


def _chosen_zones(root: Node, address: Address, first: int) -> list[Place]:
    """The zones that the address allows, in the order of their numbers."""
    bases = list(Place(root).children("CGNSBase_t"))
    if address.base is not None:
        _require_range("base", address.base, first, len(bases), "The file")
        bases = [bases[address.base - first]]
    numbered = [[base.at(name) for name in zone_numbers(base.node)] for base in bases]
    if not any(numbered):
        raise CgnsError("There are no zones to search.")
    if isinstance(address.zone, int):
        _require_range("zone", address.zone, first, max(map(len, numbered)), "The file")
        return [each[address.zone - first] for each in numbered if address.zone - first < len(each)]
    places = [place for each in numbered for place in each]
    chosen = [at for at in places if address.zone in (None, at.node.name, at.path, at.path[1:])]
    if not chosen:
        raise CgnsError(f"Base {address.base} has no zone {address.zone}.")
    return chosen


def _require_range(noun: str, number: int, first: int, count: int, owner: str) -> None:
    if not 0 <= number - first < count:
        numbers = f"; the numbers run from {first} to {count - 1 + first}" if count else ""
        raise CgnsError(f"{owner} has no {noun} {number}{numbers}.{_zero_hint(number < first)}")


def _zero_hint(applies: bool) -> str:
    return " If your solver counts from 0, tick From 0." if applies else ""


def _zone_text(place: Place) -> str:
    several_bases = len(place.root.node.labelled("CGNSBase_t")) > 1
    return f"{place.path[1:] if several_bases else place.node.name} (zone {zone_number(place)})"


def _cell_text(zone: Zone, cell: int) -> str:
    name = zone.describe_cell(cell)
    return f"{name if zone.structured else name.replace(',', '')} of {_zone_text(zone.place)}"


def _point_text(point: np.ndarray) -> str:
    return f"({', '.join(f'{value + 0:.8g}' for value in point)})"


def _at_point(root: Node, address: Address, chosen: list[Place]) -> Destination:
    point = np.array(address.point if len(address.point) == 3 else _in_plane(address.point, chosen))
    # The zone number of a solver may be that of a partition, so only a name restricts the search.
    found = nearest_cell(root, point, chosen[0].path if isinstance(address.zone, str) else None)
    cell = _cell_text(found.zone, found.cell)
    if found.distance:
        text = f"{_point_text(point)} is outside the mesh, {found.distance:.4g} from {cell}."
        if found.zone.structured and all(value.is_integer() and value > 0 for value in address.point):
            text += " For indices, type i= j= k=."
    else:
        text = f"{_point_text(point)} is in {cell}."
    if found.also_in:
        more = f" and {len(found.also_in) - 1:,} more" if len(found.also_in) > 1 else ""
        text += f" It is also in {name_of(found.also_in[0])}{more}."
    if found.problems:
        text += f" Not all zones could be searched ({found.problems[0]})."
    return Destination(found.zone.path, text, cell=found.cell, point=point, distance=found.distance)


def _in_plane(coordinates: tuple[float, ...], places: list[Place]) -> list[float]:
    """Complete two coordinates with the constant coordinate of a flat mesh."""
    boxes = []
    for place in steps(places):
        try:
            boxes.append(zone_bounds(load_zone(place)))
        except MeshError:
            continue  # The search names such a zone.
    if (bounds := joined_bounds(boxes)) is not None:
        size = np.ptp(bounds, axis=0)
        for axis in (2, 1, 0):
            if size[axis] <= 1e-9 * size.max():
                return [*coordinates[:axis], bounds[0, axis], *coordinates[axis:]]
    raise CgnsError("The mesh is not flat, so a point needs x, y and z. For indices, type i= j= k=.")


def _in_first_zone(places: list[Place], address: Address, first: int, current: str) -> Destination:
    errors = []
    for position, place in enumerate(steps(places)):
        try:
            found = _entry(load_zone(place), address, first)
        except CgnsError as error:
            errors.append(error)
            continue
        text = found.description
        text = f"Counted from 1, this is {text}" if first == 0 else text[0].upper() + text[1:]
        if position + 1 < len(places) and not (current and is_within(current, place.path)):
            text += ' For another zone, add "zone" and its number or name.'
        return replace(found, description=text)
    if len(errors) == 1:
        raise errors[0]
    raise CgnsError(f"This is in none of the {counted(len(errors), 'zone')}. {errors[0]}")


def _entry(zone: Zone, address: Address, first: int) -> Destination:
    zone.require_points()
    owner, number = _zone_text(zone.place), address.number
    if isinstance(zone, StructuredZone) and address.index:
        if number is None or len(address.index) == len(zone.shape):
            return _at_index(zone, address, first)
    elif number is None:
        raise CgnsError(f"{owner} is unstructured, so it has no i, j and k.")
    assert number is not None
    if address.kind is EntryKind.VERTEX:
        _require_range("vertex", number, first, zone.vertex_count, owner)
        return _vertex(zone, number - first)
    if address.kind is EntryKind.ELEMENT and isinstance(zone, UnstructuredZone):
        return _element(zone, number, first)
    _require_range("cell", number, first, zone.cell_count, owner)
    return _cell(zone, number - first)


def _element(zone: UnstructuredZone, typed: int, first: int) -> Destination:
    number, owner = typed - first + 1, _zone_text(zone.place)
    section = zone.section_of(number)
    if section is None:
        _require_range("element", typed, first, max((each.last for each in zone.sections), default=0), owner)
        raise CgnsError(f"No section of {owner} has element {typed}.")
    if (cell := int(zone.cells_of(np.array([number]))[0])) >= 0:
        return _cell(zone, cell)
    return Destination(zone.path, f"element {number} of {owner}, in section {section.name}.", element=number)


def _at_index(zone: StructuredZone, address: Address, first: int) -> Destination:
    count, index = len(zone.shape), [value - first for value in address.index]
    # A solver prints k = 1 for a 2-D block, and may leave out the index of a block that is one cell thick.
    if not any(index[count:]) and all(size == 1 for size in zone.cell_shape[len(index) :]):
        index = [*index, 0, 0][:count]
    # The last vertex of a grid line has no cell with the same index.
    for is_cell, shape in ((True, zone.cell_shape), (False, zone.shape)):
        fits = len(index) == count and all(0 <= at < size for at, size in zip(index, shape, strict=True))
        if fits and not (is_cell and address.kind is EntryKind.VERTEX):
            flat = int(np.ravel_multi_index(tuple(index), shape, order="F"))
            return _cell(zone, flat) if is_cell else _vertex(zone, flat)
    last = ", ".join(str(size - 1 + first) for size in zone.shape)
    limits = f"the vertices run from {first} to ({last})"
    asked = ", ".join(map(str, address.index))
    raise CgnsError(f"{_zone_text(zone.place)} has no index ({asked}); {limits}.{_zero_hint(min(index) < 0)}")


def _cell(zone: Zone, cell: int) -> Destination:
    return Destination(zone.path, f"{_cell_text(zone, cell)}.", cell=cell)


def _vertex(zone: Zone, vertex: int) -> Destination:
    name = zone.describe_vertex(vertex) if zone.structured else f"vertex {vertex + 1}"
    position = _point_text(zone.points_at(np.array([vertex]))[0])
    return Destination(zone.path, f"{name} of {_zone_text(zone.place)}, at {position}.", vertex=vertex)
