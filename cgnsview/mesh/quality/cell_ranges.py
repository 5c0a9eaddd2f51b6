"""Classifies a range of the linear 3-D cells of a zone, and reads only what that range needs.

Several machines can each take a range. After `adopt_states`, the zone's survey uses what they found.
"""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cgnsview.elements.types import MIXED, NODE_COUNTS, element_type
from cgnsview.mesh.core.arrays import ElementGroup
from cgnsview.mesh.quality import cells
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, OFFSETS, integer_array
from cgnsview.mesh.zones.loading import StructuredZone, UnstructuredZone, Zone
from cgnsview.mesh.zones.sections import SectionContents, read_section
from cgnsview.parallel.threads import spans
from cgnsview.sids import views
from cgnsview.tree.memo import memo
from cgnsview.tree.node import Node

_CHUNK_CELLS = 1 << 16
_CHUNK_POINTS = 1 << 18


class CellRange(NamedTuple):
    """Rows of the Elements_t node at position `section`, or the layers of a block if that is None."""

    section: int | None
    start: int
    stop: int


# The compressed state of each cell of a range. None if the range cannot be read apart from its zone.
RangeStates = bytes | None


def cell_ranges(zone: Zone, size: int) -> list[CellRange]:
    """Ranges of about `size` cells. They leave out polyhedra, curved cells and MIXED without offsets."""
    if not zone.has_points:
        return []
    if isinstance(zone, StructuredZone):
        real = _real(zone)
        if real.cell_dimension != 3:
            return []
        layers = real.cell_shape[-1]
        step = max(1, size * layers // real.cell_count)
        return [CellRange(None, span.start, span.stop) for span in spans(layers, step)]
    if zone.layouts or np.any(zone.coordinates.rind):
        return []
    return [
        CellRange(position, span.start, span.stop)
        for position, node in enumerate(zone.place.node.labelled("Elements_t"))
        for span in spans(_divisible_count(node), size)
    ]


def range_states(zone: Zone, part: CellRange) -> RangeStates:
    # Other rules report infinite or extreme coordinates.
    with np.errstate(all="ignore"):
        if isinstance(zone, StructuredZone):
            layers = _real(zone).layers(part.start, part.stop)
            return _classified(cells.cell_chunks(layers), layers.cell_count, zone.precision)
        assert part.section is not None
        node = _rows_as_section(zone.place.node.labelled("Elements_t")[part.section], part.start, part.stop)
        section = read_section(node, SectionContents(zone.vertex_count)) if node else None
        if section is None or section.issues:
            return None
        blocks = [block for block in section.blocks if block.dimension == 3 and _is_linear(block)]
        return _classified(_chunks(zone, blocks), part.stop - part.start, zone.precision)


def adopt_states(zone: Zone, results: Sequence[tuple[CellRange, RangeStates]]) -> None:
    """`results` has each of the zone's `cell_ranges`, in order."""
    by_section: dict[int | None, list[RangeStates]] = {}
    for part, states in results:
        by_section.setdefault(part.section, []).append(states)
    _adopted(zone).update({section: parts for section, parts in by_section.items() if None not in parts})


def adopted_states(zone: Zone) -> np.ndarray | None:
    """The state of each linear cell, and 0 for the others. None unless adopted ranges hold them all."""
    adopted = _adopted(zone)
    if not adopted or zone.grid or zone.with_rind:
        return None
    if isinstance(zone, StructuredZone):
        return _joined(adopted[None])
    if zone.cell_dimension != 3:
        return None
    states = np.zeros(zone.cell_count, np.int8)
    for position, section in enumerate(zone.sections):
        blocks = [block for block in section.blocks if len(block.cells) and _is_linear(block)]
        if not blocks:
            continue
        # A range does not know how the zone as a whole makes sense of a faulty section.
        if section.issues or position not in adopted:
            return None
        by_row = _joined(adopted[position])
        for block in blocks:
            states[block.cells.index] = by_row[block.numbers.shifted(-section.first).index]
    return states


def _adopted(zone: Zone) -> dict:
    return memo(zone.place.node, "cell ranges", (zone.place.root.node,), dict)


def _real(zone: StructuredZone) -> StructuredZone:
    return zone.without_ghosts() if zone.ghosts else zone


def _is_linear(block: ElementGroup) -> bool:
    return block.type is not None and block.type.order == 1


def _divisible_count(section: Node) -> int:
    """The number of elements, if the section may hold linear cells and says where each one starts. Else 0."""
    limits, header = views.integers(section.child("ElementRange")), views.integers(section)
    data, offsets = integer_array(section.child(CONNECTIVITY)), integer_array(section.child(OFFSETS))
    if len(limits) != 2 or not header or data is None:
        return 0
    code, count = header[0], limits[1] - limits[0] + 1
    if code == MIXED:
        return count if offsets is not None and offsets.size == count + 1 else 0
    if not 0 < code < len(NODE_COUNTS) or not NODE_COUNTS[code]:
        return 0
    kind = element_type(code)
    return count if (kind.dimension, kind.order, data.size) == (3, 1, count * kind.node_count) else 0


def _rows_as_section(section: Node, start: int, stop: int) -> Node | None:
    """A section of only these rows, numbered from 1. None if the offsets lead outside the connectivity."""
    code, data = views.integers(section)[0], integer_array(section.child(CONNECTIVITY))
    assert data
    children = [Node("ElementRange", "IndexRange_t", [1, stop - start])]
    first, last = start * int(NODE_COUNTS[code]), stop * int(NODE_COUNTS[code])
    if code == MIXED and (stored := integer_array(section.child(OFFSETS))):
        offsets = stored.read_flat(start, stop + 1)
        first, last = int(offsets[0]), int(offsets[-1])
        children.append(Node(OFFSETS, "DataArray_t", offsets - offsets[0]))
    if not 0 <= first < last <= data.size:
        return None
    children.append(Node(CONNECTIVITY, "DataArray_t", data.read_flat(first, last)))
    return Node(section.name, section.label, [code, 0], children)


def _chunks(zone: UnstructuredZone, blocks: list[ElementGroup]) -> Iterator[cells.CellChunk]:
    if not blocks:
        return
    used = np.zeros(zone.vertex_count, bool)
    for block in blocks:
        for span in spans(len(block), _CHUNK_CELLS):
            used[block.nodes[span]] = True
    points, new_ids = _used_points(zone, used)
    for block in blocks:
        for span in spans(len(block), _CHUNK_CELLS):
            yield cells.CellChunk(block.type, block.numbers[span] - 1, points, new_ids[block.nodes[span]])


def _used_points(zone: UnstructuredZone, used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points of the `used` vertices, and the row of each. Long runs of other vertices are not read."""
    points, done = np.empty((np.count_nonzero(used), 3)), 0
    new_ids = np.zeros(len(used), np.int32 if len(points) < 2**31 else np.int64)
    for span in spans(len(used), _CHUNK_POINTS):
        if len(ids := np.flatnonzero(used[span]) + span.start):
            stored = zone.coordinates.read((slice(int(ids[0]), int(ids[-1]) + 1),))
            points[done : done + len(ids)] = stored[ids - ids[0]]
            new_ids[ids] = np.arange(done, done + len(ids))
            done += len(ids)
    return points, new_ids


def _classified(chunks: Iterable[cells.CellChunk], count: int, epsilon: float) -> bytes:
    states = np.zeros(count, np.int8)
    for chunk in chunks:
        states[chunk.cells] = cells.chunk_states(chunk, epsilon, count >= cells.COMPILED_FROM)
    return zlib.compress(states.data, 1)


def _joined(parts: Sequence[bytes]) -> np.ndarray:
    states = bytearray()
    for part in parts:
        states += zlib.decompress(part)
    return np.frombuffer(states, np.int8)
