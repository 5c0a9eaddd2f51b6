"""Builds the rows of the interface table: name, type, donor, size and largest gap."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cgnsview.checks.engine.invalidation import TreeIndex
from cgnsview.checks.interface_fixes.descriptions import cells, length
from cgnsview.mesh.interfaces.donors import FOUND, LOST, miss_of
from cgnsview.mesh.interfaces.gaps import Gap, gap_of
from cgnsview.mesh.interfaces.graph import Interface, zone_graph_of
from cgnsview.mesh.interfaces.index_checks import IndexIssueKind, index_issue_of
from cgnsview.mesh.regions.interpolation_data import InterpolationData, interpolation_data_at
from cgnsview.mesh.regions.point_sets import read_point_set
from cgnsview.mesh.regions.stencils import stencils_of
from cgnsview.sids import views
from cgnsview.sids.base_names import repeated_names
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, split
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
    repeated_names: frozenset[str]

    @property
    def rows(self) -> list[InterfaceRow]:
        return [self._with_base(row) for rows in self.by_zone.values() for row in rows]

    def _with_base(self, row: InterfaceRow) -> InterfaceRow:
        name, zone, *others = row.texts
        if zone not in self.repeated_names:
            return row
        return replace(row, texts=(name, f"{split(row.path)[0]}/{zone}", *others))


def listing_of(root: Node, previous: InterfaceListing | None = None) -> InterfaceListing:
    listing = InterfaceListing(TreeIndex(root), {}, {}, repeated_names(root))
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
            for data in filter(None, map(interpolation_data_at, zone.children("ZoneSubRegion_t"))):
                listing.by_zone[path].append(_interpolation_row(data))
                listing.donors[path].add(data.other.path if data.other else None)
    return listing


def _row(interface: Interface) -> InterfaceRow:
    kind = "Near-matching" if interface.near_match else _TYPES.get(interface.kind, interface.kind)
    kind += ", periodic" if interface.periodic else ""
    names = interface.place.node.name, interface.graph_zone.name, kind, interface.donor_name
    (count, size), (worst, gap, state, tip) = _size(interface), _gap(interface)
    return InterfaceRow(
        interface.path, (*names, size, gap), (*map(str.lower, names), count, worst), state, tip
    )


def _interpolation_row(data: InterpolationData) -> InterfaceRow:
    """Cassiopee's overset data is listed under its receiver zone, whichever zone holds it."""
    zones = data.holder.node.name, views.text(data.place.node)
    receiver, donor = zones[::-1] if data.held_by_donor else zones
    names, listed = (data.place.node.name, receiver, "Overset", donor), data.place.child(data.receiver_list)
    count = listed.node.data.size if listed and listed.node.data else 0
    worst, gap, state, tip = _position_error(data)
    keys = (*map(str.lower, names), count, worst)
    return InterfaceRow(data.place.path, (*names, f"{count:,}", gap), keys, state, tip)


def _position_error(data: InterpolationData) -> tuple[float, str, str, str]:
    try:
        stencils = stencils_of(data)
        if stencils and stencils.bad_list:
            return float("inf"), "bad indices", "error", stencils.bad_list.message
        if not (stencils and stencils.measurable and len(stencils.measured_rows)):
            return _described(data.place, None)
        misses = stencils.misses()
    except CgnsError as error:
        return -1.0, "not measured", "unchecked", error.cause
    distance = float(np.linalg.norm(misses.targets - misses.interpolated, axis=1).max(initial=0))
    return _described(data.place, Gap(distance, float(misses.cells.max(initial=0)), limits=(FOUND, LOST)))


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
    return _described(interface.place, gap)


def _described(place: Place, gap: Gap | None) -> tuple[float, str, str, str]:
    if gap is None:
        return -1.0, "not measured", "unchecked", "There are no donor points or coordinates to measure with"
    if gap.cells == 0:
        return (
            0.0,
            "none",
            "fine",
            f"{length(place, gap.distance)}, which is within round-off error",
        )
    return gap.cells, length(place, gap.distance), _STATES[gap.level], cells(gap.cells)
