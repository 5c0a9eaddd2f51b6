"""Plans a renumbering of one or more zones, says what concerns it has, and applies it."""

import math
from collections.abc import Mapping

import numpy as np

from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.concerns import Concern, ConcernKind
from cgnsview.mesh.renumbering.contents import ZoneContents
from cgnsview.mesh.renumbering.interfaces import InterfaceCarrier, near_match_place
from cgnsview.mesh.renumbering.inventory import (
    absolute,
    donor_names,
    donor_sets,
    interfaces_naming,
    interfaces_of,
    inventory_of,
    names_of,
    top_of,
    unknown_data_near,
)
from cgnsview.mesh.renumbering.structured import BlockMap
from cgnsview.mesh.renumbering.zone_map import Moved, ZoneMap
from cgnsview.mesh.zones.ghost_cells import ghost_cells_of
from cgnsview.sids import views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within, parent_of, split
from cgnsview.tree.progress import checkpoint

# Shorter arrays of real numbers are taken for vectors and the like.
_FEWEST_VALUES = 4


class Renumbering:
    """A plan for the zones at the paths in `maps`. Making it reads point sets, but no grid or solution."""

    def __init__(self, root: Node, maps: Mapping[str, ZoneMap]) -> None:
        self._root, self._maps, self._changes = root, maps, Changes()
        self._patches: dict[str, Moved] = {}
        self._carried: set[str] = set()
        zones = [Place(root).at(path) for path in maps]
        self._zone_names = {name for zone in zones for name in names_of(zone)}
        found = (each for zone in zones for each in (*interfaces_of(zone), *interfaces_naming(zone)))
        for interface in {each.path: each for each in found}.values():
            checkpoint()
            self._carry_interface(interface)
        for zone in zones:
            checkpoint()
            ZoneContents(zone, maps[zone.path], self._changes, self._patches).carry()
            if not maps[zone.path].keeps_indices:
                self._carry_ghost_cells(zone)
                self._note_unknown_data(zone)
        self._note_links()
        distinct = {(each.kind, each.path): each for each in self._changes.concerns}
        self.concerns: list[Concern] = sorted(distinct.values(), key=lambda each: each.kind.value)

    def of_kind(self, *kinds: ConcernKind) -> list[Concern]:
        return [concern for concern in self.concerns if concern.kind in kinds]

    def apply(self, *, drop: bool = False, keep_unknown: bool = False) -> Node:
        """The new root. Raises `EditError`, naming the node, for a concern that the arguments do not accept.

        With `drop`, what is LOST is left out, and so is what is UNKNOWN unless `keep_unknown` is given too.
        """
        accepted = {ConcernKind.ASSUMED}
        accepted |= {ConcernKind.LOST, ConcernKind.UNKNOWN} if drop else set()
        accepted |= {ConcernKind.UNKNOWN} if keep_unknown else set()
        for concern in self.concerns:
            if concern.kind not in accepted:
                raise EditError(f"it {concern.reason}", path=concern.path)
        unknown = set() if keep_unknown else {each.path for each in self.of_kind(ConcernKind.UNKNOWN)}
        for path in unknown:
            if link := _link_above(Place(self._root).at(parent_of(path))):
                raise EditError(f"it cannot be dropped, since it lies in {link.node.link}", path=path)
        return self._changes.applied(self._root, self._changes.removed | unknown)

    def _carry_interface(self, interface: Place) -> None:
        zone, donor = interface.enclosing("Zone_t"), self._donor_of(interface)
        own_map = self._maps.get(zone.path) if zone else None
        donor_map = self._maps.get(_link_target(donor) or donor.path) if donor else None
        if own_map or (donor_map and _has_donor_indices(interface)):
            with self._changes.carrying(interface.path):
                carrier = InterfaceCarrier(interface, donor, own_map, donor_map, self._changes)
                self._patches[interface.path] = carrier.carry()

    def _donor_of(self, interface: Place) -> Place | None:
        """Some writers name a zone of another base without the base, or name a family of zones."""
        name = views.text(interface.node)
        if (donor := views.find_zone(interface, name)) or not _has_donor_indices(interface):
            return donor
        alike = inventory_of(self._root).zone_paths.get(name, [])
        if not self._zone_names.isdisjoint(donor_names(interface.node)):
            reason = f"has indices into '{name}', which is no zone of its base"
            self._changes.note(ConcernKind.UNKNOWN, interface.path, reason)
        return interface.at(alike[0]) if len(alike) == 1 else None

    def _carry_ghost_cells(self, zone: Place) -> None:
        ghosts, zone_map = ghost_cells_of(zone), self._maps[zone.path]
        if ghosts and not ghosts.ranges_adapted:
            reason = "has ghost cells that the ranges of its BCs and interfaces do not count"
            self._changes.note(ConcernKind.BLOCKING, zone.path, reason)
        if not ghosts or not isinstance(zone_map, BlockMap):
            return
        if zone_map.coarsens:
            self._changes.note(ConcernKind.BLOCKING, zone.path, "has ghost cells, which cannot be coarsened")
        rind = zone.children("Rind_t")[0]
        old = np.array(views.integers(rind.node), np.int32).reshape(-1, 2)
        new = np.vstack([zone_map.new_rind(old[: zone_map.dimension]), old[zone_map.dimension :]])
        if not np.array_equal(new, old):
            self._changes.set_value(rind.path, new.ravel().astype(np.int32))
        self._carried.add(rind.path)

    def _note_unknown_data(self, zone: Place) -> None:
        old_sizes = self._maps[zone.path].old_sizes
        for top, data in unknown_data_near(zone):
            if absolute(top, data) in self._carried:
                continue
            suspects = [] if data.integers is None else [data.integers]
            suspects += [data.point_set] if data.point_set and top != zone.path else []
            for relative, shape in data.shapes:
                path = absolute(top, data, relative)
                if _follows_zone(shape, old_sizes.tolist()) or self._follows_patch(path, math.prod(shape)):
                    # Real numbers on a point set of their own are as the standard describes them.
                    suspects += [] if parent_of(path) in self._patches else [relative]
            for relative in suspects:
                reason = f"is not standard data, and may depend on the numbering of {zone.node.name}"
                self._changes.note(ConcernKind.UNKNOWN, absolute(top, data, relative), reason)

    def _follows_patch(self, path: str, size: int) -> bool:
        """Whether an array has a value for each entry of a BC or interface above it, and those move."""
        while (path := parent_of(path)) != "/":
            if moved := self._patches.get(path):
                transfers = filter(None, [moved.transfer, moved.face_transfer])
                counts = [each.old_count for each in transfers if not each.unchanged]
                return any(count > 1 and size % count == 0 for count in counts) and size >= _FEWEST_VALUES
        return False

    def _note_links(self) -> None:
        """A node behind a link changes only with its target, and a target changes wherever it is shown."""
        changes, root, links = self._changes, Place(self._root), inventory_of(self._root).links
        changed = {*changes.edits, *map(parent_of, changes.removed)}
        for path in sorted(changed):
            if link := _link_above(root.at(path)):
                target = _link_target(link)
                if not target or target + path.removeprefix(link.path) not in changed:
                    reason = f"is a link to {link.node.link}; inline the link first"
                    changes.note(ConcernKind.BLOCKING, link.path, reason)
            for shown_at, target in links.get(top_of(path), ()):
                part_of_zone = len(split(target)) > 2 and is_within(path, target)
                if part_of_zone and shown_at + path.removeprefix(target) not in changed:
                    reason = f"is a link to {target}, and would change with it; inline the link first"
                    changes.note(ConcernKind.BLOCKING, shown_at, reason)


def dependencies(zone: Place) -> tuple[object, ...]:
    """While these stay equal, a plan for the zone has the same concerns. Nodes compare by identity."""
    inventory, interfaces = inventory_of(zone.root.node), interfaces_naming(zone)
    tops = dict.fromkeys([zone.path, *(top_of(each.path) for each in interfaces)])
    return (
        zone.node,
        inventory.zone_paths.get(zone.node.name),
        [(each.path, each.node, _link_above(each) is None) for each in interfaces],
        [inventory.links.get(top) for top in tops],
        unknown_data_near(zone),
    )


def unknown_interpolation(zone: Place) -> list[str]:
    """The paths of data that is not standard, and may depend on the order of the nodes within the cells."""
    return [absolute(top, data) for top, data in unknown_data_near(zone) if data.interpolates]


def _has_donor_indices(interface: Place) -> bool:
    listed = any(child.node.data is not None for child in donor_sets(interface))
    return listed or near_match_place(interface) is not None


def _link_above(place: Place) -> Place | None:
    """The topmost link among the place and its ancestors."""
    links = [above for above in place.lineage() if above.node.link]
    return links[-1] if links else None


def _link_target(place: Place) -> str:
    """The target's path, if the place is a link within the file."""
    link = place.node.link
    return "/" + "/".join(split(link.path)) if link and not link.file else ""


def _follows_zone(shape: tuple[int, ...], zone_sizes: list[list[int]]) -> bool:
    """Whether an array is as large as a field, with any number of components or rind planes."""
    size, cells = math.prod(shape), [row[1] for row in zone_sizes]
    counts = (math.prod(row[0] for row in zone_sizes), math.prod(cells))
    boxed = len(shape) >= len(cells) > 1 and all(a >= b for a, b in zip(shape, cells, strict=False))
    return boxed or any(count >= _FEWEST_VALUES and size % count == 0 for count in counts)
