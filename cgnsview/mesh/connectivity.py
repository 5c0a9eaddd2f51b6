"""Reading the arrays of an Elements_t node, and dividing them into elements. No id is checked here."""

from dataclasses import dataclass, field

import numpy as np

from cgnsview.elements.types import MIXED, NODE_COUNTS
from cgnsview.mesh.faults import Cause, Fault, MeshError
from cgnsview.mesh.offsets import walk
from cgnsview.tree.arrays import Array
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.text import counted

CONNECTIVITY = "ElementConnectivity"
OFFSETS = "ElementStartOffset"
# Today's code for each of version 3.0, which had PYRA_13 at 13 and all up to MIXED one higher.
OLD_CODES = np.arange(len(NODE_COUNTS))
OLD_CODES[13:22] = [21, *range(13, 21)]
# Far beyond any id, and small enough that sums of a few cannot overflow.
LARGEST = 2**60


@dataclass
class Division:
    """Element r takes `starts[r]` to `starts[r + 1]`. If `headed`, its first value is a type or a count."""

    starts: np.ndarray
    headed: bool
    faults: list[Fault] = field(default_factory=list)


def integer_array(node: Node | None) -> Array | None:
    data = node.data if node is not None else None
    return data if data is not None and data.dtype.kind in "iu" and data.size else None


def is_table(shape: tuple[int, ...]) -> bool:
    """Whether an array of this shape gives one list when read by rows, and another by columns."""
    return sum(size > 1 for size in shape) > 1


def read_integers(data: Array, less: int = 0) -> np.ndarray:
    """A flat array of our own, with `less` taken from each value. It is 32-bit if the values fit."""
    values = np.empty(data.size, np.int32)
    for start, chunk in data.chunks():
        if chunk.min() <= -(2**31) + 1 or chunk.max() >= 2**31 - 1:
            values = values.astype(np.int64, copy=False)
            chunk = np.clip(
                np.minimum(chunk, min(LARGEST, np.iinfo(chunk.dtype).max)).astype(np.int64), -LARGEST, None
            )
        part = values[start : start + len(chunk)]
        part[:] = chunk
        if less:
            part -= less
    return values


def connectivity_of(section: Node) -> Array:
    node = section.child(CONNECTIVITY)
    data = integer_array(node)
    if data is not None:
        return data
    if node is None:
        raise MeshError(Fault(Cause.NO_CONNECTIVITY, f"the section has no {CONNECTIVITY}"))
    if node.error:
        raise MeshError(Fault(Cause.UNREADABLE, f"{CONNECTIVITY}: {node.error}", CONNECTIVITY))
    raise MeshError(Fault(Cause.NO_CONNECTIVITY, f"{CONNECTIVITY} holds no integers", CONNECTIVITY))


def divide_mixed(section: Node, values: np.ndarray, count: int, codes: np.ndarray) -> Division:
    """The types alone say where elements start. Offsets save the walk, and bridge an unknown type."""
    node_counts = NODE_COUNTS[codes]
    offsets, problem = _offsets(section, len(values))
    if offsets is not None and problem is None:
        sizes = np.diff(offsets)
        heads = values[np.minimum(offsets[:-1], len(values) - 1)]
        expected = node_counts[np.where((heads > 0) & (heads < len(codes)), heads, 0)]
        if sizes.min() > 1 and ((sizes == expected + 1) | (expected == 0)).all() and expected.any():
            return _fitted(Division(offsets, True), count)
        problem = "does not match the element types"
    division = Division(walk(values, node_counts), True)
    end = int(division.starts[-1])
    if end == len(values) or len(division.starts) > count:
        if problem:
            division.faults.append(Fault(Cause.OFFSETS, f"{OFFSETS} {problem}", OFFSETS, lost=False))
        return _fitted(division, count, len(values) - end)
    head, row = int(values[end]), len(division.starts) - 1
    if 0 < head < len(codes) and node_counts[head]:
        message = f"{CONNECTIVITY} ends within element {row + 1:,} of {count:,}"
        division.faults.append(Fault(Cause.CONNECTIVITY_LENGTH, message, CONNECTIVITY, entry=end))
    else:
        division.faults.append(unknown_types(head, end))
    return division


def unknown_types(code: int, entry: int, numbers: np.ndarray | None = None) -> Fault:
    what = "MIXED cannot hold" if MIXED <= code < len(NODE_COUNTS) else "is no element type"
    message = f"value {entry + 1:,} of {CONNECTIVITY} should be a type, but is {code}, which {what}"
    return Fault(Cause.MIXED_TYPE, message, CONNECTIVITY, numbers=numbers, entry=entry)


def divide_lists(section: Node, values: np.ndarray, count: int) -> Division:
    """NGON_n and NFACE_n: by their offsets, or as before version 4, by a count at the head of each."""
    offsets, problem = _offsets(section, len(values))
    if offsets is not None and problem is None:
        return _fitted(Division(offsets, False), count)
    faults = [Fault(Cause.OFFSETS, f"{OFFSETS} {problem}", OFFSETS, lost=False)] if problem else []
    if offsets is not None and len(offsets) == count + 1:
        return Division(offsets, False, faults)
    starts = walk(values, None)
    # With offsets there, a walk that merely ends well may be luck.
    if len(starts) == count + 1 or (starts[-1] == len(values) and not problem):
        return _fitted(Division(starts, True, faults), count, len(values) - int(starts[-1]))
    if problem:
        raise MeshError(Fault(Cause.OFFSETS, f"{OFFSETS} {problem}", OFFSETS))
    message = f"there is no {OFFSETS}, and {CONNECTIVITY} does not divide into {count:,} counted lists"
    raise MeshError(Fault(Cause.OFFSETS, message))


def _offsets(section: Node, size: int) -> tuple[np.ndarray | None, str | None]:
    """The offsets, mended where it is plain how, and what is wrong with the stored ones."""
    node = section.child(OFFSETS)
    data = integer_array(node)
    if data is None:
        return None, "holds no integers" if node else None
    try:
        offsets = read_integers(data)
    except ReadError as error:
        return None, f"cannot be read ({error.cause})"
    first, last = int(offsets[0]), int(offsets[-1])
    falls = np.flatnonzero(offsets[1:] < offsets[:-1])
    if len(falls):
        at = falls[0]
        return None, f"falls from {offsets[at]:,} to {offsets[at + 1]:,} at value {at + 2:,}"
    if first != 0:
        return offsets - 1 if (first, last) == (1, size + 1) else None, f"starts at {first:,}, not 0"
    if last != size:
        problem = f"ends at {last:,}, but {CONNECTIVITY} has {counted(size, 'value')}"
        return np.append(offsets, size) if last < size else None, problem
    return offsets, None


def _fitted(division: Division, count: int, left_over: int = 0) -> Division:
    held = len(division.starts) - 1
    if held != count or left_over:
        extra = f" and {counted(left_over, 'more value')}" if left_over else ""
        message = f"{CONNECTIVITY} holds {counted(held, 'element')}{extra}, but ElementRange has {count:,}"
        division.faults.append(Fault(Cause.CONNECTIVITY_LENGTH, message, CONNECTIVITY))
        division.starts = division.starts[: count + 1]
    return division
