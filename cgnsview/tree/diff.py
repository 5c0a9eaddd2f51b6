"""Compares two trees, reading large arrays in chunks so that memory use is bounded."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from cgnsview.tree.arrays import Array, PatchedArray
from cgnsview.tree.errors import ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint, steps

DifferenceKind = Literal["added", "removed", "label", "link", "type", "shape", "values", "unreadable"]
_CHUNK_SIZE = 1 << 19
_SHOWN_CHARACTERS = 60


class Difference(NamedTuple):
    """`added` is only in the second tree, `removed` only in the first. A node may differ in many ways."""

    path: str
    kind: DifferenceKind
    message: str
    # The largest absolute difference of numbers. Infinite where only one of a pair is NaN.
    largest: float | None = None


def differences(a: Node, b: Node, tolerance: float = 0.0) -> Iterator[Difference]:
    """Parents first. Children are paired by name, in any order, and links are compared by what they lead to.

    Reals are equal within the absolute `tolerance`, and NaN equals NaN. Integers must match exactly.
    """
    return _compare(a, b, "", tolerance)


def _compare(a: Node, b: Node, path: str, tolerance: float) -> Iterator[Difference]:
    if a is b:
        return
    here = path or "/"
    first, second = a.children, b.children
    if a.error or b.error:
        yield from _unreadable(a, b, here)
        if not (first and second):
            return
    else:
        if a.label != b.label:
            yield Difference(here, "label", f"label: {a.label} → {b.label}")
        try:
            yield from _compare_data(a, b, here, tolerance)
        except ReadError as error:
            yield Difference(here, "unreadable", f"cannot be compared: {error.cause}")
    if first is second:
        return
    # ADF can hold two children of one name. They are paired in order.
    unpaired: dict[str, list[Node]] = {}
    for child in second:
        unpaired.setdefault(child.name, []).append(child)
    for child in steps(first):
        if partners := unpaired.get(child.name):
            yield from _compare(child, partners.pop(0), f"{path}/{child.name}", tolerance)
        else:
            yield Difference(f"{path}/{child.name}", "removed", f"removed ({child.label or 'no label'})")
    for child in (child for children in unpaired.values() for child in children):
        yield Difference(f"{path}/{child.name}", "added", f"added ({child.label or 'no label'})")


def _unreadable(a: Node, b: Node, path: str) -> Iterator[Difference]:
    if a.link != b.link:
        yield Difference(path, "link", f"link: {a.link or 'none'} → {b.link or 'none'}")
    elif not (a.link and a.error and b.error):  # The same broken link is no difference.
        side = "both" if a.error and b.error else "the first" if a.error else "the second"
        yield Difference(path, "unreadable", f"cannot be read in {side}: {a.error or b.error}")


def _compare_data(a: Node, b: Node, path: str, tolerance: float) -> Iterator[Difference]:
    if a.data is b.data:
        return
    if a.data_type != b.data_type:
        yield Difference(path, "type", f"data type: {a.data_type} → {b.data_type}")
    if a.data is None or b.data is None or (a.data_type == "C1") != (b.data_type == "C1"):
        return
    is_text = a.data_type == "C1" and len(a.shape) == len(b.shape) == 1
    if is_text and max(a.data.size, b.data.size) <= _CHUNK_SIZE and a.value != b.value:
        yield Difference(path, "values", f"value: {_changed_text(a.value, b.value)}")
    elif a.shape != b.shape:
        yield Difference(path, "shape", f"shape: {_shape(a)} → {_shape(b)}")
    elif difference := _compare_values(a.data, b.data, path, tolerance):
        yield difference


def _compare_values(a: Array, b: Array, path: str, tolerance: float) -> Difference | None:
    count, largest, worst = 0, -1.0, (0, a.dtype.type(), b.dtype.type())
    for start in _chunk_starts(a, b):
        checkpoint()
        stop = min(start + _CHUNK_SIZE, a.size)
        first, second = a.read_flat(start, stop), b.read_flat(start, stop)
        positions, gaps = _absolute_differences(first, second, tolerance)
        count += positions.size
        if positions.size and gaps.max() > largest:
            position = positions[gaps.argmax()]
            largest, worst = float(gaps.max()), (start + position, first[position], second[position])
    if not count:
        return None
    index = ", ".join(str(axis + 1) for axis in np.unravel_index(worst[0], a.shape, order="F"))
    verb = "differs" if count == 1 else "differ"
    if a.data_type == "C1":
        return Difference(path, "values", f"{count:,} of {a.size:,} characters {verb}, first at ({index})")
    change = f"{worst[1]!s} → {worst[2]!s}"
    if a.size == 1:
        return Difference(path, "values", f"value: {change}", largest)
    message = f"{count:,} of {a.size:,} values {verb}, by up to {largest:.6g} at ({index}): {change}"
    return Difference(path, "values", message, largest)


def _chunk_starts(a: Array, b: Array) -> list[int] | range:
    """The starts of the chunks that can differ. For two patches of one array, only patched chunks can."""
    patches = [data for data in (a, b) if isinstance(data, PatchedArray)]
    first, second = (data.base if isinstance(data, PatchedArray) else data for data in (a, b))
    if first is not second:
        return range(0, a.size, _CHUNK_SIZE)
    return (
        np.unique(np.concatenate([patch.positions for patch in patches]) // _CHUNK_SIZE) * _CHUNK_SIZE
    ).tolist()


def _absolute_differences(
    first: np.ndarray, second: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """The positions at which the values differ, and by how much."""
    if first.dtype.kind == "S":
        positions = np.flatnonzero(first.view("u1") != second.view("u1"))
        return positions, np.ones(positions.size)
    with np.errstate(invalid="ignore", over="ignore"):
        positions = np.flatnonzero(first != second)
        if not positions.size:
            return positions, positions
        first, second = first[positions], second[positions]
        wide = np.result_type(first, second, np.float64)
        gaps = np.abs(first.astype(wide) - second.astype(wide))
    if first.dtype.kind in "iu" and second.dtype.kind in "iu":
        return positions, np.maximum(gaps, 1.0)
    gaps[np.isnan(gaps)] = np.inf
    differs = (gaps > tolerance) & ~(np.isnan(first) & np.isnan(second))
    return positions[differs], gaps[differs]


def _changed_text(first: str, second: str) -> str:
    """Both texts, starting shortly before their first difference."""
    same = next((index for index, (x, y) in enumerate(zip(first, second, strict=False)) if x != y), None)
    same = min(len(first), len(second)) if same is None else same
    start = 0 if same < _SHOWN_CHARACTERS - 10 else same - 10
    stop = start + _SHOWN_CHARACTERS
    shown = (f"'{'…' * bool(start)}{text[start:stop]}{'…' * (len(text) > stop)}'" for text in (first, second))
    return " → ".join(shown)


def _shape(node: Node) -> str:
    return f"({', '.join(map(str, node.shape))})"
