"""Reads the connectivity and offsets of an Elements_t node, and finds where each element starts.

Vertex ids are not checked here.
"""

from dataclasses import dataclass, field

import numpy as np

from cgnsview.elements.types import MIXED, NODE_COUNTS
from cgnsview.mesh.core.errors import MeshError, ReadIssue, ReadIssueKind
from cgnsview.mesh.zones.offsets import scan_starts
from cgnsview.parallel.threads import spans, thread_map
from cgnsview.tree.arrays import Array
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.text import counted

CONNECTIVITY = "ElementConnectivity"
OFFSETS = "ElementStartOffset"
# Maps the type codes of CGNS 3.0 to the current codes. In 3.0, PYRA_13 was 13, and the types after it up to
# MIXED were one higher.
OLD_CODES = np.arange(len(NODE_COUNTS))
OLD_CODES[13:22] = [21, *range(13, 21)]
# The limit for ids: larger than any real id, and small enough that a sum of a few cannot overflow.
LARGEST = 2**60
_CHUNK_VALUES = 1 << 20


@dataclass
class ElementLayout:
    """Element r occupies the connectivity from `starts[r]` to `starts[r + 1]`.

    If `has_prefix` is set, the first value of each element is its type code or its length.
    """

    starts: np.ndarray
    headed: bool
    issues: list[ReadIssue] = field(default_factory=list)


def integer_array(node: Node | None) -> Array | None:
    data = node.data if node is not None else None
    return data if data is not None and data.dtype.kind in "iu" and data.size else None


def is_table(shape: tuple[int, ...]) -> bool:
    """Whether an array of this shape gives one list when read by rows, and another by columns."""
    return sum(size > 1 for size in shape) > 1


def read_integers(data: Array, subtract: int = 0) -> np.ndarray:
    """Read a flat, writable copy of `data`, minus `subtract`. The copy is 32-bit if the values fit."""
    values = np.empty(data.size, np.int32)

    def fill(span: slice) -> bool:
        """Returns whether the values fit."""
        chunk = data.read_flat(span.start, span.stop)
        np.subtract(chunk, subtract, out=values[span], dtype=np.int32, casting="unsafe")
        return bool(chunk.min() > -(2**31) + 1 and chunk.max() < 2**31 - 1)

    if all(thread_map(fill, spans(data.size, _CHUNK_VALUES))):
        return values
    values = np.empty(data.size, np.int64)
    for start, chunk in data.chunks():
        limited = np.minimum(chunk, min(LARGEST, np.iinfo(chunk.dtype).max)).astype(np.int64)
        values[start : start + len(chunk)] = np.maximum(limited, -LARGEST) - subtract
    return values


def connectivity_of(section: Node) -> Array:
    node = section.child(CONNECTIVITY)
    data = integer_array(node)
    if data is not None:
        return data
    if node is None:
        raise MeshError(ReadIssue(ReadIssueKind.NO_CONNECTIVITY, f"the section has no {CONNECTIVITY}"))
    if node.error:
        raise MeshError(ReadIssue(ReadIssueKind.UNREADABLE, f"{CONNECTIVITY}: {node.error}", CONNECTIVITY))
    raise MeshError(
        ReadIssue(ReadIssueKind.NO_CONNECTIVITY, f"{CONNECTIVITY} holds no integers", CONNECTIVITY)
    )


def divide_mixed(section: Node, values: np.ndarray, count: int, codes: np.ndarray) -> ElementLayout:
    """Find the element starts of a MIXED section.

    The type codes alone define the starts. Stored offsets save the scan, and allow an unknown type to be
    skipped.
    """
    node_counts = NODE_COUNTS[codes]
    offsets, problem = _offsets(section, len(values))
    if offsets is not None and problem is None:
        sizes = np.diff(offsets)
        type_codes = values[np.minimum(offsets[:-1], len(values) - 1)]
        expected = node_counts[np.where((type_codes > 0) & (type_codes < len(codes)), type_codes, 0)]
        if sizes.min() > 1 and ((sizes == expected + 1) | (expected == 0)).all() and expected.any():
            return _check_count(ElementLayout(offsets, True), count)
        problem = "does not match the element types"
    division = ElementLayout(scan_starts(values, node_counts), True)
    end = int(division.starts[-1])
    if end == len(values) or len(division.starts) > count:
        if problem:
            division.issues.append(
                ReadIssue(ReadIssueKind.OFFSETS, f"{OFFSETS} {problem}", OFFSETS, lost=False)
            )
        return _check_count(division, count, len(values) - end)
    type_code, row = int(values[end]), len(division.starts) - 1
    if 0 < type_code < len(codes) and node_counts[type_code]:
        message = f"{CONNECTIVITY} ends within element {row + 1} of {count:,}"
        division.issues.append(ReadIssue(ReadIssueKind.CONNECTIVITY_LENGTH, message, CONNECTIVITY, entry=end))
    else:
        division.issues.append(unknown_types(type_code, end))
    return division


def unknown_types(code: int, entry: int, numbers: np.ndarray | None = None) -> ReadIssue:
    what = "MIXED cannot hold" if MIXED <= code < len(NODE_COUNTS) else "is not an element type"
    message = f"value {entry + 1:,} of {CONNECTIVITY} should be a type, but is {code}, which {what}"
    return ReadIssue(ReadIssueKind.MIXED_TYPE, message, CONNECTIVITY, numbers=numbers, entry=entry)


def divide_lists(section: Node, values: np.ndarray, count: int) -> ElementLayout:
    """Find the element starts of an NGON_n or NFACE_n section.

    They come from ElementStartOffset or, in the layout before CGNS 4, from a count before each element.
    """
    offsets, problem = _offsets(section, len(values))
    if offsets is not None and problem is None:
        return _check_count(ElementLayout(offsets, False), count)
    issues = (
        [ReadIssue(ReadIssueKind.OFFSETS, f"{OFFSETS} {problem}", OFFSETS, lost=False)] if problem else []
    )
    if offsets is not None and len(offsets) == count + 1:
        return ElementLayout(offsets, False, issues)
    starts = scan_starts(values, None)
    # If offsets are stored, a scan that merely ends at the last value may do so by chance.
    if len(starts) == count + 1 or (starts[-1] == len(values) and not problem):
        return _check_count(ElementLayout(starts, True, issues), count, len(values) - int(starts[-1]))
    if problem:
        raise MeshError(ReadIssue(ReadIssueKind.OFFSETS, f"{OFFSETS} {problem}", OFFSETS))
    message = f"there is no {OFFSETS}, and {CONNECTIVITY} does not hold {count:,} length-prefixed elements"
    raise MeshError(ReadIssue(ReadIssueKind.OFFSETS, message))


def _offsets(section: Node, size: int) -> tuple[np.ndarray | None, str | None]:
    """The offsets, corrected if the error is obvious, and a description of the error in the stored ones."""
    node = section.child(OFFSETS)
    data = integer_array(node)
    if data is None:
        return None, "holds no integers" if node else None
    try:
        offsets = read_integers(data)
    except ReadError as error:
        return None, f"cannot be read ({error.cause})"
    first, last = int(offsets[0]), int(offsets[-1])
    decreases = np.flatnonzero(offsets[1:] < offsets[:-1])
    if len(decreases):
        at = decreases[0]
        return None, f"decreases from {offsets[at]:,} to {offsets[at + 1]:,} at value {at + 2:,}"
    if first != 0:
        return offsets - 1 if (first, last) == (1, size + 1) else None, f"starts at {first:,}, not 0"
    if last != size:
        problem = f"ends at {last:,}, but {CONNECTIVITY} has {counted(size, 'value')}"
        return np.append(offsets, size) if last < size else None, problem
    return offsets, None


def _check_count(division: ElementLayout, count: int, left_over: int = 0) -> ElementLayout:
    """Record an issue if the number of elements differs from `count`, and drop surplus elements."""
    stored_count = len(division.starts) - 1
    if stored_count != count or left_over:
        extra = f" and {counted(left_over, 'more value')}" if left_over else ""
        message = (
            f"{CONNECTIVITY} holds {counted(stored_count, 'element')}{extra}, but ElementRange has {count:,}"
        )
        division.issues.append(ReadIssue(ReadIssueKind.CONNECTIVITY_LENGTH, message, CONNECTIVITY))
        division.starts = division.starts[: count + 1]
    return division
