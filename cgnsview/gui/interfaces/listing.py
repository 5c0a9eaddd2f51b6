"""Builds the rows of the interface table: name, type, donor, size and largest gap."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from cgnsview.checks.engine.invalidation import TreeIndex
from cgnsview.checks.interface_fixes.descriptions import cells, length
from cgnsview.mesh.interfaces.donors import miss_of
from cgnsview.mesh.interfaces.gaps import Gap, gap_of
from cgnsview.mesh.interfaces.graph import Interface, zone_graph_of
from cgnsview.mesh.interfaces.index_checks import IndexIssueKind, index_issue_of
from cgnsview.mesh.regions.point_sets import read_point_set
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import steps
from cgnsview.tree.text import sizes

_TYPES = {"Abutting1to1": "1-to-1"}
_STATES = ("fine", "warning", "error")


@dataclass(frozen=True)
class InterfaceRow:
    """`texts` and their sort `keys` are in column order."""

    path: str
    texts: tuple[str, ...]
    keys: tuple[Any, ...]
    state: str
    tip: str


@dataclass(frozen=True, eq=False)
class InterfaceListing:
    """The rows by zone, with their dependencies, so that an edit rebuilds only the affected rows."""

    outline: TreeIndex
    by_zone: dict[str, list[InterfaceRow]]
    # The paths of each zone's donors; None for one that is missing.
    donors: dict[str, set[str | None]]

    @property
    def rows(self) -> list[InterfaceRow]:
        return [row for rows in self.by_zone.values() for row in rows]


def listing_of(root: Node, previous: InterfaceListing | None = None) -> InterfaceListing:
    listing = InterfaceListing(TreeIndex(root), {}, {})
    changed = listing.outline.changed_since(previous.outline) if previous else None
    for path, zone in steps(list(listing.outline.zones.items())):
        if (
            previous
            and changed is not None
            and path not in changed
            and previous.donors[path].isdisjoint([None, *changed])
        ):
            listing.by_zone[path], listing.donors[path] = previous.by_zone[path], previous.donors[path]
        else:
            interfaces = zone_graph_of(root).zone_at(zone).interfaces.values()
            listing.by_zone[path] = [_row(interface) for interface in interfaces]
            listing.donors[path] = {
                interface.donor.path if interface.donor else None for interface in interfaces
            }
    return listing


def _row(interface: Interface) -> InterfaceRow:
    kind = "Near-matching" if interface.near_match else _TYPES.get(interface.kind, interface.kind)
    kind += ", periodic" if interface.periodic else ""
    names = interface.place.node.name, interface.graph_zone.name, kind, interface.donor_name
    (count, size), (worst, gap, state, tip) = _size(interface), _gap(interface)
    return InterfaceRow(
        interface.path, (*names, size, gap), (*map(str.lower, names), count, worst), state, tip
    )


def _size(interface: Interface) -> tuple[int, str]:
    if interface.own_range:
        return interface.own_range.size, sizes(
            [count for count in interface.own_range.shape if count > 1] or [1]
        )
    try:
        count = read_point_set(interface.place, interface.graph_zone.zone.index_dimension).size
    except CgnsError:
        return 0, ""
    return count, f"{count:,}"


def _gap(interface: Interface) -> tuple[float, str, str, str]:
    """The largest gap of an interface: its sort key, text, badge name and tooltip."""
    try:
        if (issue := index_issue_of(interface)) and issue.kind is not IndexIssueKind.PLACEHOLDER:
            return float("inf"), "bad indices" if interface.donor else "no donor", "error", issue.message
        gap: Gap | None = gap_of(interface) or miss_of(interface)
    except CgnsError as error:
        return -1.0, "not measured", "unchecked", error.cause
    if gap is None:
        return -1.0, "not measured", "unchecked", "There are no donor points or coordinates to measure with"
    if gap.cells == 0:
        return (
            0.0,
            "none",
            "fine",
            f"{length(interface.place, gap.distance)}, which is within round-off error",
        )
    return gap.cells, length(interface.place, gap.distance), _STATES[gap.level], cells(gap.cells)
