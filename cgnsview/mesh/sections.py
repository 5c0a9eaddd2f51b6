"""An Elements_t node as sound elements, with the reasons why any others were left out."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from cgnsview.elements.types import MIXED, NODE_COUNTS, ElementType, NFACE_n, NGON_n, element_type
from cgnsview.mesh import connectivity as arrays
from cgnsview.mesh.blocks import NO_IDS, Block, Ids, Ragged, groups
from cgnsview.mesh.connectivity import CONNECTIVITY, OLD_CODES, Division
from cgnsview.mesh.faults import Cause, Fault, MeshError
from cgnsview.sids import views
from cgnsview.sids.enumerations import ELEMENT_TYPES
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted


@dataclass(frozen=True)
class Reading:
    """What the zone and file say about how to read a section."""

    # Ids from `first_id` on name `vertex_count` vertices, of which the last `leading_rind` come before it.
    vertex_count: int
    first_id: int = 1
    leading_rind: int = 0
    old_codes: bool = False
    with_rind: bool = False


@dataclass(eq=False)
class Section:
    """What was read of the Elements_t node called `name`. Rind elements are left out unless asked for.

    `first` and `last` are the stated range; `held` is how many elements of it the arrays really hold.
    Elements of fixed types are in `blocks`. Those of NGON_n (vertex ids) and NFACE_n (signed, unchecked face
    numbers) are in `lists`, and their numbers in `list_numbers`.
    """

    name: str
    code: int = 0
    # The highest among its elements, or -1 if that is unknown.
    dimension: int = -1
    first: int = 1
    last: int = 0
    held: int = 0
    rind: tuple[int, int] = (0, 0)
    blocks: list[Block] = field(default_factory=list)
    lists: Ragged | None = None
    list_numbers: Ids = NO_IDS
    # For MIXED: the type code of each element held, 0 if unknown, and where each starts, at that code.
    codes: np.ndarray | None = None
    starts: np.ndarray | None = None
    faults: list[Fault] = field(default_factory=list)
    # The extremes of the vertex ids as stored, sound or not.
    id_range: tuple[int, int] | None = None

    @property
    def type_name(self) -> str:
        return ELEMENT_TYPES[self.code]

    @property
    def core(self) -> range:
        """The rows of the elements held, without rind."""
        return range(
            self.rind[0], max(self.rind[0], min(self.held, self.last - self.first + 1 - self.rind[1]))
        )

    def counts(self) -> dict[str, int]:
        """How many core elements of each type are held, sound or not."""
        if self.codes is None:
            return {self.type_name: len(self.core)} if self.core else {}
        counts = np.bincount(self.codes[self.core.start : self.core.stop])
        return {ELEMENT_TYPES[code]: int(counts[code]) for code in np.flatnonzero(counts) if code}


DIMENSIONS = np.array([element_type(code).dimension if n else -1 for code, n in enumerate(NODE_COUNTS)], "i1")
DIMENSIONS[[NGON_n, NFACE_n]] = 2, 3


def read_section(node: Node, reading: Reading) -> Section:
    """Never raises for a fault in the file. Use a zone's `sections`, which are remembered."""
    section = Section(node.name)
    try:
        _read_header(node, section, reading)
        if section.last >= section.first:
            _read_elements(node, section, reading)
    except MeshError as error:
        section.faults.append(error.fault)
    except ReadError as error:
        section.faults.append(Fault(Cause.UNREADABLE, f"{CONNECTIVITY}: {error.cause}", CONNECTIVITY))
    section.dimension = int(
        DIMENSIONS[section.code if section.codes is None else section.codes].max(initial=-1)
    )
    return section


def _read_header(node: Node, section: Section, reading: Reading) -> None:
    limits, values = views.integers(node.child("ElementRange")), views.integers(node)
    if node.error:
        raise MeshError(Fault(Cause.UNREADABLE, node.error))
    # Partitioned files have empty sections, which end one before they begin.
    sound_range = len(limits) == 2 and 1 <= limits[0] <= limits[1] + 1 < arrays.LARGEST
    if sound_range:
        section.first, section.last = limits
    code = values[0] if values else -1
    if not (0 < code < len(DIMENSIONS) and (DIMENSIONS[code] >= 0 or code == MIXED)):
        found = views.element_type_name(node) or (str(code) if values else "missing")
        raise MeshError(Fault(Cause.ELEMENT_TYPE, f"the element type is {found}, which gives no shape"))
    section.code = code
    if node.child("ElementRange") is None:
        raise MeshError(Fault(Cause.ELEMENT_RANGE, "the section has no ElementRange"))
    if not sound_range:
        message = f"ElementRange is {limits[:6]}, but should be a first and a last number, from 1 upward"
        raise MeshError(Fault(Cause.ELEMENT_RANGE, message, "ElementRange"))
    if not reading.with_rind:
        before, after = views.rind(Place(node), 1)[0].tolist()
        section.rind = (before, after)


def _read_elements(node: Node, section: Section, reading: Reading) -> None:
    data, count = arrays.connectivity_of(node), section.last - section.first + 1
    _mend_code(section, data.size, count, reading)
    if section.code not in (MIXED, NGON_n, NFACE_n):
        _read_fixed(section, arrays.read_integers(data, reading.first_id), count, reading)
        return
    values = arrays.read_integers(data)
    if section.code == MIXED:
        _read_mixed(node, section, values, count, reading)
    else:
        _read_lists(section, values, arrays.divide_lists(node, values, count), reading)


def _mend_code(section: Section, size: int, count: int, reading: Reading) -> None:
    """Version 3.0 numbered some types differently. The length of the array tells which was meant."""
    stated, old = section.code, int(OLD_CODES[section.code])
    if not reading.old_codes or old == stated or size == count * NODE_COUNTS[stated]:
        return
    if old == MIXED or size == count * NODE_COUNTS[old]:
        message = f"type {stated} is {ELEMENT_TYPES[stated]} today, but {ELEMENT_TYPES[old]} in version 3.0"
        section.faults.append(Fault(Cause.OLD_TYPE_CODE, message, lost=False))
        section.code = old


def _read_fixed(section: Section, ids: np.ndarray, count: int, reading: Reading) -> None:
    kind = element_type(section.code)
    section.held = min(count, len(ids) // kind.node_count)
    if len(ids) != count * kind.node_count:
        needed = f"{counted(count, kind.name + ' element')} need {count * kind.node_count:,}"
        message = f"{CONNECTIVITY} has {counted(len(ids), 'value')}, but {needed}"
        section.faults.append(Fault(Cause.CONNECTIVITY_LENGTH, message, CONNECTIVITY))
        if len(ids) % count == 0 and (len(ids) % kind.node_count or len(ids) // count in NODE_COUNTS):
            # The type is what is wrong, most likely, and reading by it would draw nonsense.
            section.held = min(count, len(ids))
            return
    core = section.core
    nodes = ids[core.start * kind.node_count : core.stop * kind.node_count].reshape(-1, kind.node_count)
    _add_blocks(section, [(kind, nodes, Ids(core.start, len(nodes)))], reading)


def _read_mixed(node: Node, section: Section, values: np.ndarray, count: int, reading: Reading) -> None:
    was_old = any(fault.cause is Cause.OLD_TYPE_CODE for fault in section.faults)
    todays = OLD_CODES if was_old else np.arange(len(OLD_CODES))
    division = arrays.divide_mixed(node, values, count, todays)
    section.faults += division.faults
    starts = section.starts = division.starts
    heads = values[starts[:-1]]
    codes = todays[np.where((heads > 0) & (heads < len(todays)), heads, 0)]
    section.codes = np.where(NODE_COUNTS[codes] > 0, codes, 0).astype(np.int8)
    section.held = len(heads)
    if len(unknown := np.flatnonzero(section.codes == 0)):
        entry = int(starts[unknown[0]])
        section.faults.append(arrays.unknown_types(int(values[entry]), entry, unknown + section.first))
    core, parts = section.core, []
    for code, rows in groups(section.codes[core.start : core.stop]):
        if code:
            kind = element_type(code)
            windows = np.lib.stride_tricks.sliding_window_view(values, kind.node_count)
            nodes = windows[starts[rows + core.start] + 1]
            nodes -= reading.first_id
            parts.append((kind, nodes, Ids(core.start, len(rows) if len(rows) == len(core) else rows)))
    _add_blocks(section, parts, reading)


def _add_blocks(section: Section, parts: list[tuple[ElementType, np.ndarray, Ids]], reading: Reading) -> None:
    """Keep the rows of each part whose ids are all sound."""
    bad_rows, examples = [], []
    for kind, nodes, rows in parts:
        wrong = _wrong_ids(section, nodes, reading)
        if wrong is not None:
            bad = wrong.any(axis=1)
            row, slot = divmod(int(wrong.argmax()), kind.node_count)
            start = rows[row] * kind.node_count if section.starts is None else section.starts[rows[row]] + 1
            examples.append((int(start) + slot, int(nodes[row, slot])))
            bad_rows.append(rows[bad])
            nodes, rows = nodes[~bad], Ids(0, rows[~bad])
        if len(nodes):
            nodes.flags.writeable = False
            section.blocks.append(Block(kind, nodes, rows.shifted(section.first), NO_IDS))
    if bad_rows:
        _note_bad_ids(section, np.sort(np.concatenate(bad_rows)), *min(examples), reading)


def _read_lists(section: Section, values: np.ndarray, division: Division, reading: Reading) -> None:
    section.faults += division.faults
    section.held = len(division.starts) - 1
    core = section.core
    if not core:
        return
    starts = division.starts[core.start : core.stop + 1]
    start = int(starts[0])
    lists = Ragged(starts - start if start else starts, values[start : starts[-1]])
    if division.headed:
        lists = Ragged(lists.offsets - np.arange(len(starts)), np.delete(lists.values, lists.offsets[:-1]))
    # Two is enough, as some writers hold a surface as NFACE_n of two-vertex NGON_n.
    bad = lists.sizes < 2
    if bad.any():
        numbers = np.flatnonzero(bad) + core.start + section.first
        entries = "vertices" if section.code == NGON_n else "faces"
        message = f"{counted(len(numbers), 'element')} with fewer than two {entries}, first {numbers[0]:,}"
        section.faults.append(Fault(Cause.TOO_FEW_ENTRIES, message, CONNECTIVITY, numbers=numbers))
    if section.code == NGON_n:
        np.subtract(lists.values, reading.first_id, out=lists.values)
        if (wrong := _wrong_ids(section, lists.values, reading)) is not None:
            positions = np.flatnonzero(wrong)
            rows = np.unique(lists.rows_of(positions))
            entry = start + int(positions[0]) + division.headed * (int(rows[0]) + 1)
            _note_bad_ids(section, rows + core.start, entry, int(lists.values[positions[0]]), reading)
            bad[rows] = True
    kept = np.flatnonzero(~bad) if bad.any() else None
    section.lists = lists if kept is None else lists.take(kept)
    section.list_numbers = Ids(section.first + core.start, len(lists) if kept is None else kept)


def _wrong_ids(section: Section, ids: np.ndarray, reading: Reading) -> np.ndarray | None:
    """Which of the 0-based `ids` name no vertex, or None if all do. Those of leading rind are wrapped."""
    if not ids.size:
        return None
    lowest, highest = int(ids.min()), int(ids.max())
    stored = (lowest + reading.first_id, highest + reading.first_id, *(section.id_range or ()))
    section.id_range = (min(stored), max(stored))
    stop = reading.vertex_count - reading.leading_rind
    if lowest >= 0 and highest < stop:
        return None
    wrong = (ids < -reading.leading_rind) | (ids >= stop)
    if reading.leading_rind and reading.vertex_count <= np.iinfo(ids.dtype).max:
        ids[(ids < 0) & ~wrong] += reading.vertex_count
    wrong |= ids < 0
    return wrong if wrong.any() else None


def _note_bad_ids(section: Section, rows: np.ndarray, entry: int, vertex: int, reading: Reading) -> None:
    numbers = rows + section.first
    message = (
        f"element {numbers[0]:,} uses vertex {vertex + reading.first_id:,}, "
        f"but the zone has vertices 1 to {reading.vertex_count - reading.leading_rind:,}"
    )
    if len(numbers) > 1:
        message += f" ({len(numbers):,} elements in all)"
    section.faults.append(Fault(Cause.VERTEX_ID, message, CONNECTIVITY, numbers=numbers, entry=entry))


def read_parents(node: Node, count: int, name: str = "ParentElements") -> np.ndarray | None:
    """A section's ParentElements or ParentElementsPosition as (count, 2), if it has them in that size."""
    data = arrays.integer_array(node.child(name))
    # Before version 3.1 both were columns of one array.
    both = None if data is not None else arrays.integer_array(node.child("ParentData"))
    try:
        if data is not None and data.size == 2 * count:
            return arrays.read_integers(data).reshape(2, count).T
        if both is not None and both.size == 4 * count:
            return arrays.read_integers(both).reshape(2, 2, count)[int(name != "ParentElements")].T
    except ReadError:
        pass  # As good as absent; the rules report unreadable arrays.
    return None
