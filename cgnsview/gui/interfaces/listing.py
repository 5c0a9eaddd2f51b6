"""One row of plain facts for each interface of a tree."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from cgnsview.checks.joins.phrases import cells, length
from cgnsview.checks.wording import sizes
from cgnsview.mesh.interfaces.donors import miss_of
from cgnsview.mesh.interfaces.flaws import Kind, flaw_of
from cgnsview.mesh.interfaces.gaps import Gap, gap_of
from cgnsview.mesh.interfaces.joins import Join, network_of
from cgnsview.mesh.point_sets import read_point_set
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import steps

_TYPES = {"Abutting1to1": "1-to-1"}
_STATES = ("fine", "warning", "error")


@dataclass(frozen=True)
class Row:
    """`texts` and `keys`, by which they sort, are in the order of the columns."""

    path: str
    texts: tuple[str, ...]
    keys: tuple[Any, ...]
    state: str
    tip: str


def rows_of(root: Node) -> list[Row]:
    return [_row(join) for join in steps(network_of(root).joins())]


def _row(join: Join) -> Row:
    kind = _TYPES.get(join.kind, join.kind) + (", periodic" if join.periodic else "")
    names = join.place.node.name, join.member.name, kind, join.donor_name
    (count, size), (worst, gap, state, tip) = _size(join), _gap(join)
    return Row(join.path, (*names, size, gap), (*map(str.lower, names), count, worst), state, tip)


def _size(join: Join) -> tuple[int, str]:
    if join.own_range:
        return join.own_range.size, sizes([count for count in join.own_range.shape if count > 1] or [1])
    try:
        count = read_point_set(join.place, join.member.zone.index_dimension).size
    except CgnsError:
        return 0, ""
    return count, f"{count:,}"


def _gap(join: Join) -> tuple[float, str, str, str]:
    """What to sort by, the text, the state and a tooltip."""
    try:
        if (flaw := flaw_of(join)) and flaw.kind is not Kind.PLACEHOLDER:
            return float("inf"), "bad indices" if join.donor else "no donor", "error", flaw.message
        gap: Gap | None = gap_of(join) or miss_of(join)
    except CgnsError as error:
        return -1.0, "not measured", "unchecked", error.cause
    if gap is None:
        return -1.0, "not measured", "unchecked", "There are no donor points or coordinates to measure with"
    if gap.cells == 0:
        return 0.0, "none", "fine", f"{length(join.place, gap.distance)}, which is within rounding"
    return gap.cells, length(join.place, gap.distance), _STATES[gap.level], cells(gap.cells)
