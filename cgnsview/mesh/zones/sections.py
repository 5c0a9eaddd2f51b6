"""Reads an Elements_t node into groups of valid elements, and records why any others were skipped."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cgnsview.elements.control_points import NodeLayout
from cgnsview.elements.types import MIXED, NODE_COUNTS, ElementType, NFACE_n, NGON_n, element_type
from cgnsview.mesh.core.arrays import NO_IDS, ElementGroup, Ids, Ragged, groups
from cgnsview.mesh.core.errors import MeshError, ReadIssue, ReadIssueKind
from cgnsview.mesh.zones import connectivity as arrays
from cgnsview.mesh.zones.connectivity import CONNECTIVITY, OLD_CODES, ElementLayout
from cgnsview.parallel.threads import spans, thread_map
from cgnsview.sids import views
from cgnsview.sids.enumerations import ELEMENT_TYPES
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

_CHUNK_IDS = 1 << 21


@dataclass(frozen=True)
class SectionContents:
    """The facts about the zone and the file that are needed to read a section."""

    # There are `vertex_count` vertices, and the first core vertex has the id `first_id`. The `leading_rind`
    # vertices have lower ids in the file, and are placed last.
    vertex_count: int
    first_id: int = 1
    leading_rind: int = 0
    old_codes: bool = False
    with_rind: bool = False
    # The types whose nodes CPEX 45 control points place. Their nodes are read into the standard's order.
    layouts: Mapping[ElementType, NodeLayout] = field(default_factory=dict)


@dataclass(eq=False)
class Section:
    """The contents of the Elements_t node called `name`. Rind elements are omitted unless requested.

    `first` and `last` are the declared ElementRange, and `stored_count` is the number of elements that the
    arrays really hold. Elements of fixed types are in `groups`. NGON_n elements (vertex ids) and NFACE_n
    elements (signed, unchecked face numbers) are in `lists`, and their element numbers are in `list_numbers`.
    """

    name: str
    code: int = 0
    # The highest dimension of its elements, or -1 if that is unknown.
    dimension: int = -1
    first: int = 1
    last: int = 0
    held: int = 0
    rind: tuple[int, int] = (0, 0)
    blocks: list[ElementGroup] = field(default_factory=list)
    lists: Ragged | None = None
    list_numbers: Ids = NO_IDS
    # For MIXED: the type code of each stored element (0 if unknown), and the position of that code.
    codes: np.ndarray | None = None
    starts: np.ndarray | None = None
    issues: list[ReadIssue] = field(default_factory=list)
    # The smallest and largest vertex id as stored, valid or not.
    id_range: tuple[int, int] | None = None

    @property
    def type_name(self) -> str:
        return ELEMENT_TYPES[self.code]

    @property
    def core(self) -> range:
        """The rows of the stored elements, without rind."""
        return range(
            self.rind[0], max(self.rind[0], min(self.held, self.last - self.first + 1 - self.rind[1]))
        )

    def counts(self) -> dict[str, int]:
        """The number of stored core elements of each type, valid or not."""
        if self.codes is None:
            return {self.type_name: len(self.core)} if self.core else {}
        counts = np.bincount(self.codes[self.core.start : self.core.stop])
        return {ELEMENT_TYPES[code]: int(counts[code]) for code in np.flatnonzero(counts) if code}


DIMENSIONS = np.array([element_type(code).dimension if n else -1 for code, n in enumerate(NODE_COUNTS)], "i1")
DIMENSIONS[[NGON_n, NFACE_n]] = 2, 3


def read_section(node: Node, options: SectionContents) -> Section:
    """Read a section. Errors in the file become `issues`. Prefer a zone's `sections`, which are cached."""
    section = Section(node.name)
    try:
        _read_header(node, section, options)
        if section.last >= section.first:
            _read_elements(node, section, options)
    except MeshError as error:
        section.issues.append(error.issue)
    except ReadError as error:
        section.issues.append(
            ReadIssue(ReadIssueKind.UNREADABLE, f"{CONNECTIVITY}: {error.cause}", CONNECTIVITY)
        )
    section.dimension = int(
        DIMENSIONS[section.code if section.codes is None else section.codes].max(initial=-1)
    )
    return section


def _read_header(node: Node, section: Section, options: SectionContents) -> None:
    limits, values = views.integers(node.child("ElementRange")), views.integers(node)
    if node.error:
        raise MeshError(ReadIssue(ReadIssueKind.UNREADABLE, node.error))
    # Partitioned files have empty sections, which end one before they begin.
    valid_range = len(limits) == 2 and 1 <= limits[0] <= limits[1] + 1 < arrays.LARGEST
    if valid_range:
        section.first, section.last = limits
    code = values[0] if values else -1
    if not (0 < code < len(DIMENSIONS) and (DIMENSIONS[code] >= 0 or code == MIXED)):
        found = views.element_type_name(node) or (str(code) if values else "missing")
        raise MeshError(
            ReadIssue(
                ReadIssueKind.ELEMENT_TYPE, f"the element type is {found}, which defines no element shape"
            )
        )
    section.code = code
    if node.child("ElementRange") is None:
        raise MeshError(ReadIssue(ReadIssueKind.ELEMENT_RANGE, "the section has no ElementRange"))
    if not valid_range:
        message = f"ElementRange is {limits[:6]}, but should be a first and a last number, from 1 upward"
        raise MeshError(ReadIssue(ReadIssueKind.ELEMENT_RANGE, message, "ElementRange"))
    if not options.with_rind:
        before, after = views.rind(Place(node), 1)[0].tolist()
        section.rind = (before, after)


def _read_elements(node: Node, section: Section, options: SectionContents) -> None:
    data, count = arrays.connectivity_of(node), section.last - section.first + 1
    _correct_old_type_code(section, data.size, count, options)
    if section.code not in (MIXED, NGON_n, NFACE_n):
        _read_fixed(section, arrays.read_integers(data, options.first_id), count, options)
        return
    values = arrays.read_integers(data)
    if section.code == MIXED:
        _read_mixed(node, section, values, count, options)
    else:
        _read_lists(section, values, arrays.divide_lists(node, values, count), options)


def _correct_old_type_code(section: Section, size: int, count: int, options: SectionContents) -> None:
    """CGNS 3.0 numbered some types differently. The length of the array shows which type was meant."""
    stated, old = section.code, int(OLD_CODES[section.code])
    if not options.old_codes or old == stated or size == count * NODE_COUNTS[stated]:
        return
    if old == MIXED or size == count * NODE_COUNTS[old]:
        message = f"type {stated} is {ELEMENT_TYPES[stated]} today, but {ELEMENT_TYPES[old]} in version 3.0"
        section.issues.append(ReadIssue(ReadIssueKind.OLD_TYPE_CODE, message, lost=False))
        section.code = old


def _read_fixed(section: Section, ids: np.ndarray, count: int, options: SectionContents) -> None:
    kind = element_type(section.code)
    section.held = min(count, len(ids) // kind.node_count)
    if len(ids) != count * kind.node_count:
        needed = f"{counted(count, kind.name + ' element')} need {count * kind.node_count:,}"
        message = f"{CONNECTIVITY} has {counted(len(ids), 'value')}, but {needed}"
        section.issues.append(ReadIssue(ReadIssueKind.CONNECTIVITY_LENGTH, message, CONNECTIVITY))
        if len(ids) % count == 0 and (len(ids) % kind.node_count or len(ids) // count in NODE_COUNTS):
            # Most likely the element type is wrong, and reading with it would draw nonsense.
            section.held = min(count, len(ids))
            return
    core = section.core
    nodes = ids[core.start * kind.node_count : core.stop * kind.node_count].reshape(-1, kind.node_count)
    _add_blocks(section, [(kind, nodes, Ids(core.start, len(nodes)))], options)


def _read_mixed(
    node: Node, section: Section, values: np.ndarray, count: int, options: SectionContents
) -> None:
    was_old = any(issue.cause is ReadIssueKind.OLD_TYPE_CODE for issue in section.issues)
    current_codes = OLD_CODES if was_old else np.arange(len(OLD_CODES))
    division = arrays.divide_mixed(node, values, count, current_codes)
    section.issues += division.issues
    starts = section.starts = division.starts
    stored_codes = values[starts[:-1]]
    codes = current_codes[np.where((stored_codes > 0) & (stored_codes < len(current_codes)), stored_codes, 0)]
    section.codes = np.where(NODE_COUNTS[codes] > 0, codes, 0).astype(np.int8)
    section.held = len(stored_codes)
    if len(unknown := np.flatnonzero(section.codes == 0)):
        entry = int(starts[unknown[0]])
        section.issues.append(arrays.unknown_types(int(values[entry]), entry, unknown + section.first))
    core, parts = section.core, []
    for code, rows in groups(section.codes[core.start : core.stop]):
        if code:
            kind = element_type(code)
            windows = np.lib.stride_tricks.sliding_window_view(values, kind.node_count)
            nodes = windows[starts[rows + core.start] + 1]
            nodes -= options.first_id
            parts.append((kind, nodes, Ids(core.start, len(rows) if len(rows) == len(core) else rows)))
    _add_blocks(section, parts, options)


def _add_blocks(
    section: Section, parts: list[tuple[ElementType, np.ndarray, Ids]], options: SectionContents
) -> None:
    """Keep the rows of each part whose ids are all valid."""
    bad_rows, examples = [], []
    for kind, nodes, rows in parts:
        wrong = _wrong_ids(section, nodes, options)
        if wrong is not None:
            bad = wrong.any(axis=1)
            row, slot = divmod(int(wrong.argmax()), kind.node_count)
            start = rows[row] * kind.node_count if section.starts is None else section.starts[rows[row]] + 1
            examples.append((int(start) + slot, int(nodes[row, slot])))
            bad_rows.append(rows[bad])
            nodes, rows = nodes[~bad], Ids(0, rows[~bad])
        if kind in options.layouts:
            nodes = nodes.take(options.layouts[kind].columns, axis=1)
        if len(nodes):
            nodes.flags.writeable = False
            section.blocks.append(ElementGroup(kind, nodes, rows.shifted(section.first), NO_IDS))
    if bad_rows:
        _report_bad_ids(section, np.sort(np.concatenate(bad_rows)), *min(examples), options)


def _read_lists(
    section: Section, values: np.ndarray, division: ElementLayout, options: SectionContents
) -> None:
    section.issues += division.issues
    section.held = len(division.starts) - 1
    core = section.core
    if not core:
        return
    starts = division.starts[core.start : core.stop + 1]
    start = int(starts[0])
    lists = Ragged(starts - start if start else starts, values[start : starts[-1]])
    if division.headed:
        lists = Ragged(lists.offsets - np.arange(len(starts)), np.delete(lists.values, lists.offsets[:-1]))
    # Two entries are allowed, because some writers store a surface as NFACE_n with two-vertex NGON_n.
    bad = lists.sizes < 2
    if bad.any():
        numbers = np.flatnonzero(bad) + core.start + section.first
        entries = "vertices" if section.code == NGON_n else "faces"
        message = f"{counted(len(numbers), 'element')} with fewer than two {entries}, first {numbers[0]:,}"
        section.issues.append(
            ReadIssue(ReadIssueKind.TOO_FEW_ENTRIES, message, CONNECTIVITY, numbers=numbers)
        )
    if section.code == NGON_n:
        np.subtract(lists.values, options.first_id, out=lists.values)
        if (wrong := _wrong_ids(section, lists.values, options)) is not None:
            positions = np.flatnonzero(wrong)
            rows = np.unique(lists.rows_of(positions))
            entry = start + int(positions[0]) + division.headed * (int(rows[0]) + 1)
            _report_bad_ids(section, rows + core.start, entry, int(lists.values[positions[0]]), options)
            bad[rows] = True
    kept = np.flatnonzero(~bad) if bad.any() else None
    section.lists = lists if kept is None else lists.take(kept)
    section.list_numbers = Ids(section.first + core.start, len(lists) if kept is None else kept)


def _wrong_ids(section: Section, ids: np.ndarray, options: SectionContents) -> np.ndarray | None:
    """Which of the 0-based `ids` are out of range, or None if all are valid.

    The ids of leading rind vertices are changed in place to follow the other vertices.
    """
    if not ids.size:
        return None
    # In chunks, so that the second pass finds the values in the processor's cache.
    chunks = [ids[span] for span in spans(len(ids), max(1, _CHUNK_IDS * len(ids) // ids.size))]
    lows, highs = zip(*thread_map(lambda chunk: (int(chunk.min()), int(chunk.max())), chunks), strict=True)
    lowest, highest = min(lows), max(highs)
    stored = (lowest + options.first_id, highest + options.first_id, *(section.id_range or ()))
    section.id_range = (min(stored), max(stored))
    stop = options.vertex_count - options.leading_rind
    if lowest >= 0 and highest < stop:
        return None
    wrong = (ids < -options.leading_rind) | (ids >= stop)
    if options.leading_rind and options.vertex_count <= np.iinfo(ids.dtype).max:
        ids[(ids < 0) & ~wrong] += options.vertex_count
    wrong |= ids < 0
    return wrong if wrong.any() else None


def _report_bad_ids(
    section: Section, rows: np.ndarray, entry: int, vertex: int, options: SectionContents
) -> None:
    numbers = rows + section.first
    message = (
        f"element {numbers[0]} uses vertex {vertex + options.first_id}, "
        f"but the zone has vertices 1 to {options.vertex_count - options.leading_rind:,}"
    )
    if len(numbers) > 1:
        message += f" ({len(numbers):,} elements in all)"
    section.issues.append(
        ReadIssue(ReadIssueKind.VERTEX_ID, message, CONNECTIVITY, numbers=numbers, entry=entry)
    )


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
        pass  # Treat the array as absent. The rules report unreadable arrays.
    return None
