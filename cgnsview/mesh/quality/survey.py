"""Classifies all cells of a zone in one cached pass, which the rules and the Element panel share."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cgnsview.elements.node_orders import foreign_orders
from cgnsview.elements.types import TYPES, ElementType, NFACE_n
from cgnsview.elements.validity import ElementState
from cgnsview.mesh.core.arrays import groups
from cgnsview.mesh.ordering.curved import HighOrderElements, Mismatch, mismatches
from cgnsview.mesh.ordering.edits import Reordering
from cgnsview.mesh.ordering.high_order import find_node_orders
from cgnsview.mesh.quality import cells
from cgnsview.mesh.quality.cell_ranges import adopted_states
from cgnsview.mesh.quality.polyhedra import polyhedron_issues
from cgnsview.mesh.quality.unmatched import unmatched_cells
from cgnsview.mesh.zones import winding
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone, load_zone
from cgnsview.sids import cpex45
from cgnsview.tree.memo import memo
from cgnsview.tree.place import Place

_NONE = np.empty(0, np.int64)
# The cosine between normals that count as parallel.
_PARALLEL = 0.999


@dataclass(frozen=True, eq=False)
class WrongOrder:
    """Misordered elements of `section`. `name` is the convention that they follow, if it is known."""

    section: str
    name: str
    reordering: Reordering


class Mislabelled(NamedTuple):
    """Elements of `section` that are declared as one type, but have the nodes of another."""

    section: str
    stated: ElementType
    meant: ElementType
    numbers: np.ndarray


@dataclass(eq=False)
class Survey:
    """`states` has each cell's `ElementState` after reordering. The other arrays are cell indices."""

    states: np.ndarray
    # A structured zone with left-handed axes. `states` then describes the zone with one axis reversed.
    left_handed: bool = False
    # Cells that are inverted (flipped in 2-D) only by their node order, so that mirroring fixes them.
    misnumbered: np.ndarray = field(default_factory=lambda: _NONE)
    # Cells that are twisted because they do not match their neighbours, whatever their Jacobian.
    unmatched: np.ndarray = field(default_factory=lambda: _NONE)
    # The z of 2-D cells that all lie in one x-y plane, and whether all of them run clockwise seen from +z.
    height: float | None = None
    clockwise: bool = False
    # The cells that are in `wrong_orders`.
    reordered: np.ndarray = field(default_factory=lambda: _NONE)
    open: np.ndarray = field(default_factory=lambda: _NONE)
    missigned: np.ndarray = field(default_factory=lambda: _NONE)
    wrong_orders: list[WrongOrder] = field(default_factory=list)
    mismatches: list[Mismatch] = field(default_factory=list)
    mislabelled: list[Mislabelled] = field(default_factory=list)

    @property
    def reordered_numbers(self) -> np.ndarray:
        """The numbers of all elements in `wrong_orders`, including faces and edges."""
        return np.concatenate([_NONE, *(each.reordering.numbers for each in self.wrong_orders)])

    def settled(self, cells: np.ndarray) -> np.ndarray:
        """The `cells` whose nodes are in the right order. Only these can be checked for other errors."""
        return np.setdiff1d(cells, self.reordered) if len(self.reordered) else cells

    def in_state(self, *states: ElementState) -> np.ndarray:
        return np.flatnonzero(np.isin(self.states, states)) if self.states.any() else _NONE


def survey(zone: Zone, known: Survey | None = None) -> Survey:
    """The zone's survey, cached until its coordinates or sections change. `known` saves computing it."""
    coordinates = zone.coordinates
    arrays = list(coordinates.arrays.values())
    layout = (zone.shape, zone.ghosts) if isinstance(zone, StructuredZone) else zone.topology
    depends = (*coordinates.arrays.items(), *coordinates.to_radians.values(), coordinates.rind, layout)
    sections = zone.place.node.labelled("Elements_t")
    # Other rules report infinite or extreme coordinates.
    with np.errstate(all="ignore"):
        # The survey of another grid must not displace that of the original grid.
        if not coordinates.cacheable:
            return _survey(zone)
        owner = sections[0] if sections else arrays[0]
        return memo(owner, "survey", depends, lambda: known or _survey(zone))


def survey_at(place: Place) -> Survey:
    """The survey of the zone at `place`. A cached survey is returned without loading the zone."""
    zone = place.enclosing("Zone_t") or place
    # The base may hold the unit of angles.
    units = zone.parent.node.child("DimensionalUnits") if zone.parent else None
    return memo(zone.node, "survey", (units, *cpex45.element_bases(zone)), lambda: survey(load_zone(zone)))


def _survey(zone: Zone) -> Survey:
    if isinstance(zone, StructuredZone) and zone.ghosts:
        # Ghost cells are often flat or folded, and no solver uses their volumes.
        real, states = _survey(zone.without_ghosts()), np.zeros(zone.cell_count, np.int8)
        states[zone.ghosts.real_mask()] = real.states
        return replace(real, states=states)
    adopted = adopted_states(zone)
    result = Survey(np.zeros(zone.cell_count, np.int8) if adopted is None else adopted)
    compiled, epsilon = zone.cell_count >= cells.COMPILED_FROM, zone.precision

    def states_if_linear(chunk: cells.CellChunk) -> np.ndarray:
        is_linear = chunk.type is None or chunk.type.order == 1
        return cells.chunk_states(chunk, epsilon, compiled) if is_linear else _NONE

    for indices, states in cells.map_chunks(zone, states_if_linear) if adopted is None else ():
        # Pages of zeros that are never written take no memory.
        if states.any():
            result.states[indices] = states
    if zone.cell_dimension == 2 and zone.cell_count:
        result.height = _height(zone)
    if isinstance(zone, StructuredZone):
        _add_handedness(zone, result)
        return result
    result.unmatched = unmatched_cells(zone, result.states)
    result.states[result.unmatched] = ElementState.TWISTED
    _add_curved(zone, result)
    _add_orientation(zone, result)
    if polyhedra := zone.polyhedra:
        issues, indices = polyhedron_issues(polyhedra, zone.points(), epsilon), polyhedra.cells[:]
        result.states[indices] = issues.states
        result.open, result.missigned = indices[issues.open], indices[issues.missigned]
    return result


def _height(zone: Zone) -> float | None:
    points = zone.points()
    lowest, highest = points[:, 2].min(), points[:, 2].max()
    flat = lowest == highest or highest - lowest <= 4 * zone.precision * abs(points).max()
    return float(lowest) if flat else None


def _add_handedness(zone: StructuredZone, result: Survey) -> None:
    if zone.cell_dimension == 2 and (normal := _mark_flat_folds(zone, result.states)) is not None:
        # Only a grid in the x-y plane has a side from which it is meant to be seen.
        result.left_handed = len(zone.coordinates.arrays) == 2 and bool(normal[2] < 0)
    if zone.cell_dimension < 3 or not result.states.any():
        return
    if np.count_nonzero(result.states == ElementState.INVERTED) > np.count_nonzero(
        result.states <= ElementState.CONCAVE
    ):
        result.left_handed = True
        compiled, epsilon = zone.cell_count >= cells.COMPILED_FROM, zone.precision

        def mirrored_states(chunk: cells.CellChunk) -> np.ndarray:
            return cells.chunk_states(chunk._replace(points=chunk.points * [-1, 1, 1]), epsilon, compiled)

        for indices, states in cells.map_chunks(zone, mirrored_states):
            result.states[indices] = states


def _mark_flat_folds(zone: Zone, states: np.ndarray) -> np.ndarray | None:
    """If the 2-D cells lie in a plane, mark the minority orientation as inverted, and return the normal."""
    checked = np.flatnonzero(
        np.isin(states, (ElementState.VALID, ElementState.CONCAVE, ElementState.TANGLED))
    )
    vectors = cells.area_vectors(zone)[checked]
    sizes = np.linalg.norm(vectors, axis=1)
    if not sizes.any():
        return None
    normal = vectors[sizes.argmax()] / sizes.max()
    normal *= np.sign(normal[abs(normal).argmax()])
    along = vectors @ normal
    if (abs(along) < _PARALLEL * sizes).any():
        return None
    sign = -1 if np.count_nonzero(along < 0) > np.count_nonzero(along > 0) else 1
    minority = checked[sign * along < 0]
    if len(minority) and isinstance(zone, UnstructuredZone):
        tilts = np.linalg.norm(np.cross(vectors, normal), axis=1)[sizes > 0] / sizes[sizes > 0]
        if _has_several_planes(zone, normal, tilts.max()):
            return None
    states[minority] = ElementState.INVERTED
    return sign * normal


def _has_several_planes(zone: UnstructuredZone, normal: np.ndarray, tilt: float) -> bool:
    """Parallel patches, such as the inlet and the outlet of a pipe, may well face opposite ways."""
    points = zone.points()[zone.vertices_of(np.ones(zone.cell_count, bool))]
    explained = 2 * tilt * np.linalg.norm(np.ptp(points, axis=0)) + 16 * zone.precision * abs(points).max()
    return bool(np.ptp(points @ normal) > explained)


def _add_orientation(zone: UnstructuredZone, result: Survey) -> None:
    if zone.cell_dimension == 2 and any(section.code == NFACE_n for section in zone.sections):
        return  # Polygons that are given by their edges have no winding of their own.
    normal = _mark_flat_folds(zone, result.states) if zone.cell_dimension == 2 else None
    if zone.cell_dimension == 2 and normal is None:
        one, other, agree = winding.links(zone)
        checked = (result.states[one] != ElementState.TWISTED) & (
            result.states[other] != ElementState.TWISTED
        )
        if not agree[checked].all():
            flipped = winding.against_the_rest(zone.cell_count, one[checked], other[checked], agree[checked])
            result.misnumbered = np.flatnonzero(flipped)
            result.states[flipped] = ElementState.INVERTED
        return
    if normal is None and not result.states.any():
        return
    inverted = result.states == ElementState.INVERTED
    count = np.count_nonzero(inverted)
    many = count > zone.cell_count // 100
    if 0 < count < zone.cell_count and not (many and winding.agree_once_mirrored(zone, inverted)):
        inverted &= ~winding.folded(inverted, *winding.links(zone, zone.vertices_of(inverted)))
    result.misnumbered = np.flatnonzero(inverted)
    if normal is not None and normal[2] < 0 and result.height is not None:
        _mark_clockwise_cells(result)


def _mark_clockwise_cells(result: Survey) -> None:
    """Mark the clockwise cells of a mesh in the x-y plane as wrong, even though they are the majority."""
    if not len(result.misnumbered):
        result.clockwise = True
        return
    clockwise = result.states != ElementState.TWISTED
    clockwise[result.misnumbered] = False
    # A folded cell is wound like its neighbours, so it is still folded after all cells are flipped.
    result.states[result.misnumbered] = ElementState.VALID
    result.misnumbered = np.flatnonzero(clockwise)
    result.states[clockwise & (result.states <= ElementState.CONCAVE)] = ElementState.INVERTED


def _add_curved(zone: UnstructuredZone, result: Survey) -> None:
    unmatched = zone.numbers_of(result.unmatched)
    blocks = [
        _with_intended_type(
            HighOrderElements(
                block, section.name, zone.shape_points(), zone.precision, np.isin(block.numbers[:], unmatched)
            ),
            result,
        )
        for section in zone.sections
        for block in section.blocks
        if block.type and block.type.order > 1
    ]
    if not blocks:
        return
    find_node_orders(blocks, zone.cell_dimension)
    result.mismatches = mismatches(blocks)
    for curved in blocks:
        if len(curved.block.cells):
            result.states[curved.block.cells[:]] = curved.states
        result.wrong_orders += _wrong_orders(curved)
    reordered = zone.cells_of(result.reordered_numbers)
    result.reordered = np.sort(reordered[reordered >= 0])


def _with_intended_type(curved: HighOrderElements, result: Survey) -> HighOrderElements:
    """If all elements are tangled, try the types with the same node count for one that untangles most."""
    stated = curved.type
    for twin in TYPES if (curved.states == ElementState.TANGLED).all() else ():
        if twin is not stated and (twin.shape, twin.node_count) == (stated.shape, stated.node_count):
            block = replace(curved.block, type=twin)
            other = HighOrderElements(block, curved.section, curved.points, curved.epsilon, curved.unmatched)
            if (other.states == ElementState.VALID).mean() > 0.5:
                result.mislabelled.append(Mislabelled(curved.section, stated, twin, curved.block.numbers[:]))
                return other
    return curved


def _wrong_orders(curved: HighOrderElements) -> list[WrongOrder]:
    """One entry for each named order among the block's elements, and one for the rest."""
    if curved.columns is None:
        return []
    rows = np.flatnonzero((curved.columns != np.arange(curved.type.node_count)).any(axis=1))
    names, kinds = [""], np.zeros(len(rows), int)
    for name, order in foreign_orders(curved.type).items():
        kinds[(kinds == 0) & (curved.columns[rows] == np.argsort(order)).all(axis=1)] = len(names)
        names.append(name)
    return [
        WrongOrder(
            curved.section, names[kind], Reordering.of(curved.block, rows[part], curved.columns[rows[part]])
        )
        for kind, part in groups(kinds)
    ]
