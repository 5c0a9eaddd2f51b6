"""The operations that add moved copies of zones: the mirror image, and copies round an axis."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cgnsview.mesh.interfaces.periodic import periodic_place, periodicity_of
from cgnsview.mesh.regions.locate import find_donor
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.inventory import interfaces_of, is_interpolation_data
from cgnsview.mesh.zones.loading import load_zone
from cgnsview.operations.core import (
    AXES,
    ZONES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    chosen_zones,
    operation,
)
from cgnsview.operations.transform import sectors
from cgnsview.operations.transform.fields import multiply
from cgnsview.operations.transform.joining import join_copies
from cgnsview.operations.transform.linked import with_links_settled
from cgnsview.operations.transform.motion import ORIGIN, Motion, Vector
from cgnsview.operations.transform.moving import MIRROR_AXIS, MIRROR_POSITION, listed, move, shared_data
from cgnsview.sids import views
from cgnsview.storage.links import inlined
from cgnsview.tree.edits import unique_name
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, join, name_of, parent_of
from cgnsview.tree.progress import steps
from cgnsview.tree.text import NAME_LENGTH, counted, encode
from cgnsview.tree.values import to_array

# More sectors than this are taken for a mistake in the angle.
_MOST_SECTORS = 3600


@operation("Add Mirror Image", OperationGroup.TRANSFORM, MIRROR_AXIS, MIRROR_POSITION, ZONES)
def add_mirror_image(
    root: Node, axis: str, position: float = 0.0, zones: Sequence[str] = ()
) -> OperationResult:
    """Add a mirrored copy of each zone, to make a whole model from a half.

    Faces in the mirror plane are joined to their images by 1-to-1 interfaces, which replace the symmetry BCs.
    """
    places = chosen_zones(root, zones)
    if not places:
        return OperationResult(root)
    distances = np.array([_extent(place, AXES.index(axis)) for place in places]) - position
    plane, tolerance = f"the plane {axis} = {position:g}", 1e-6 * abs(distances).max()
    if not distances.any():
        raise EditError(f"the zone lies in {plane}, so it is its own mirror image", path=places[0].path)
    crosses = distances.min() < -tolerance and distances.max() > tolerance
    warnings = (
        [f"The mesh lies on both sides of {plane}, so its mirror image may overlap it"] if crosses else []
    )
    done = OperationResult(
        root, [f"Added the mirror image of {counted(len(places), 'zone')} in {plane}"], (), warnings
    )
    return done.then(_Copies(root, places, {"_mirror": Motion.reflection(axis, position)}).added())


@operation(
    "Add Rotated Copies",
    OperationGroup.TRANSFORM,
    Parameter("axis", ParameterKind.AXIS, "the axis to rotate about", suggested="z"),
    Parameter(
        "degrees",
        ParameterKind.NUMBER,
        "the angle between copies; by default, that of the periodic interfaces",
        option="--sector-angle",
    ),
    Parameter(
        "count",
        ParameterKind.INTEGER,
        "the number of sectors, with the original; by default, a full turn",
        minimum=2,
        maximum=_MOST_SECTORS,
        option="--sector-count",
    ),
    Parameter(
        "center",
        ParameterKind.VECTOR,
        "a point on the axis; by default, that of the periodic interfaces, or the origin",
        option="--sector-center",
    ),
    ZONES,
)
def add_rotated_copies(
    root: Node,
    axis: str,
    degrees: float | None = None,
    count: int | None = None,
    center: Vector | None = None,
    zones: Sequence[str] = (),
) -> OperationResult:
    """Add copies of a sector round an axis, up to a full turn.

    Periodic interfaces between neighbouring sectors become plain interfaces. Those at the two ends get the
    angle of all sectors together. Other faces that meet are joined by 1-to-1 interfaces.
    """
    places = chosen_zones(root, zones)
    if not places:
        return OperationResult(root)
    periodic = sectors.sector_of(places, axis)
    angles = [abs(sectors.degrees_of(each)) for each in periodic.values()]
    degrees, count = _angle_and_count(degrees, count, angles, places[0].path)
    center = center or next((each.centre for each in periodic.values()), ORIGIN)
    motions = {f"_{index + 1}": Motion.rotation(axis, index * degrees, center) for index in range(1, count)}
    step = Motion.rotation(axis, degrees, center)
    directions = {at: sectors.direction_of(Place(root).at(at), each, step) for at, each in periodic.items()}
    is_full_turn = abs(count * abs(degrees) / 360 - 1) < 1e-9
    copies = counted(count - 1, "copy", "copies")
    change = f"Added {copies} of {counted(len(places), 'zone')}, {degrees:g}° apart about {axis}"
    done = OperationResult(root, [change + (", which make a full turn" if is_full_turn else "")])
    return done.then(_Copies(root, places, motions, directions, is_full_turn).added())


def _angle_and_count(
    degrees: float | None, count: int | None, periodic: list[float], path: str
) -> tuple[float, int]:
    if degrees is None and periodic and np.ptp(periodic) > sectors.TOLERANCE * max(periodic):
        found = f"{min(periodic):g}° and {max(periodic):g}°"
        raise EditError(
            f"the periodic interfaces have the angles {found}; choose the zones of one", path=path
        )
    if degrees is None:
        if not periodic and count is None:
            raise EditError(
                "no interface is periodic about this axis; give the angle or the count", path=path
            )
        degrees = periodic[0] if periodic else 360 / (count or 1)
    if not 360 / _MOST_SECTORS <= abs(degrees) <= 180:
        raise EditError(
            f"the angle must be from {360 / _MOST_SECTORS:g}° to 180°, not {degrees:g}°", path=path
        )
    degrees = sectors.snapped(degrees)
    fitting = 360 / abs(degrees)
    if count is None and abs(fitting - round(fitting)) > 1e-9:
        raise EditError(f"sectors of {degrees:g}° do not make a full turn; give their count", path=path)
    if count is not None and count > fitting + 1e-9:
        raise EditError(f"{count} sectors of {degrees:g}° are more than a full turn", path=path)
    return degrees, count or round(fitting)


def _extent(zone: Place, axis: int) -> tuple[float, float]:
    values = load_zone(zone).points()[:, axis]
    return float(values.min()), float(values.max())


class _Copies:
    """Copy 0 is the original. `motions` has the others, by the suffix of their names.

    `directions` has `sectors.direction_of` for the periodic interfaces that lead to a neighbouring copy.
    """

    def __init__(
        self,
        root: Node,
        zones: list[Place],
        motions: dict[str, Motion],
        directions: dict[str, int] | None = None,
        is_full_turn: bool = False,
    ) -> None:
        self._root, self._zones, self._motions = root, zones, list(motions.values())
        self._directions, self._is_full_turn = directions or {}, is_full_turn
        self._bases = {zone.parent.path: zone.parent for zone in zones if zone.parent}
        taken = {path: {child.name for child in base.node.children} for path, base in self._bases.items()}
        self._names = {
            zone.path: [
                zone.node.name,
                *(_name(zone.node.name, end, taken[parent_of(zone.path)]) for end in motions),
            ]
            for zone in zones
        }
        self._unconnected: list[str] = []

    def added(self) -> OperationResult:
        unlinking, changes = Changes(), Changes()
        for zone in self._zones:
            unlinking.edit(zone.path, lambda node: inlined(Place(node)))
        source, result = unlinking.applied(self._root, set()), OperationResult(self._root)
        added: dict[str, list[Node]] = {path: [] for path in self._bases}
        for index, motion in steps(list(enumerate(self._motions, 1))):
            moved = move(source, [Place(source).at(zone.path) for zone in self._zones], motion)
            losses = [f"{loss} (in the copy)" for loss in moved.losses]
            result = result.then(
                OperationResult(self._root, moved.changes[: int(index == 1)], losses, moved.warnings)
            )
            connected = Place(self._connected(moved.root, index))
            for path, names in self._names.items():
                added[parent_of(path)].append(connected.at(path).node.replace(name=names[index]))
        root = self._connected(self._root, 0)
        for path, base in self._bases.items():
            changes.edit(path, partial(_with_children, added=added[path]))
            self._add_to_time_steps(base, changes)
        copy_of = {
            join(parent_of(path), name): index
            for path, names in self._names.items()
            for index, name in enumerate(names)
        }
        joined = join_copies(changes.applied(root, set()), copy_of)
        return with_links_settled(self._root, result.then(joined).then(self._remarks(joined)))

    def _connected(self, root: Node, index: int) -> Node:
        """`root` with the zones' interfaces as they must be in copy `index`."""
        changes, count = Changes(), len(self._motions) + 1
        for zone in (Place(root).at(path) for path in self._names):
            for interface in interfaces_of(zone):
                donor = find_donor(interface)
                if donor is not None and donor.path not in self._names:
                    if index:
                        changes.removed.add(interface.path)
                        self._unconnected.append(interface.path)
                    continue
                # The side that the rotation takes to its donor touches the previous sector.
                other = index - self._directions.get(interface.path, 0)
                self._rename_donor(interface, donor, other % count, changes)
                if other != index and (periodic := periodic_place(interface)) and periodic.parent:
                    if self._is_full_turn or 0 <= other < count:
                        alone = len(periodic.parent.node.children) == 1
                        changes.removed.add(periodic.parent.path if alone else periodic.path)
                    else:
                        _multiply_angle(periodic.at("RotationAngle"), count, changes)
            for region in zone.children("ZoneSubRegion_t"):
                if is_interpolation_data(region.node):
                    self._rename_donor(region, None, index, changes)
        return changes.applied(root, changes.removed)

    def _rename_donor(self, holder: Place, donor: Place | None, index: int, changes: Changes) -> None:
        base, old = holder.enclosing("CGNSBase_t"), views.text(holder.node)
        assert base
        parts = []
        # Cassiopee lists several donors, with commas between.
        for part in [old] if donor else old.split(","):
            names = self._names.get(donor.path if donor else join(base.path, part))
            parts.append(part.removesuffix(name_of(part)) + names[index] if names and index else part)
        if (new := ",".join(parts)) != old:
            changes.set_value(holder.path, new)

    def _add_to_time_steps(self, base: Place, changes: Changes) -> None:
        for data in base.children("BaseIterativeData_t"):
            pointers = data.child("ZonePointers")
            if pointers is None or len(pointers.node.shape) != 3:
                continue
            columns = np.array(views.names(pointers.node)).reshape(pointers.node.shape[:0:-1]).tolist()
            by_step = [[name for name in column if name not in ("", "Null")] for column in columns]
            for names in by_step:
                names += [new for name in names for new in self._names.get(join(base.path, name), [])[1:]]
            most = max(map(len, by_step))
            table = np.array([names + ["Null"] * (most - len(names)) for names in by_step]).T
            changes.set_value(pointers.path, to_array(table, width=max(pointers.node.shape[0], NAME_LENGTH)))
            if counts := data.child("NumberOfZones"):
                changes.set_value(counts.path, np.array([len(names) for names in by_step], "i4"))

    def _remarks(self, joined: OperationResult) -> OperationResult:
        report, warnings = [], []
        if any(self._directions.values()):
            ends = "" if self._is_full_turn else ", and widened the angle of those at the ends"
            report.append(f"Made the periodic interfaces between the sectors plain interfaces{ends}")
        elif not joined.changes:
            warnings.append("No face of a copy coincides with a face of another, so nothing was joined")
        if self._unconnected:
            warnings.append(f"The copies lack the interfaces to other zones: {listed(self._unconnected, 3)}")
        for base in self._bases.values():
            shared = shared_data(base, self._motions[0])
            warnings += [f"{path} is shared with the copies, and is not turned for them" for path in shared]
            warnings += [
                f"The particles of {each.path} were not copied" for each in base.children("ParticleZone_t")
            ]
        return OperationResult(joined.root, report, (), warnings)


def _multiply_angle(angle: Place, count: int, changes: Changes) -> None:
    """An angle such as 315° stands for -45°, and its multiple must stay within a turn."""
    periodicity = periodicity_of(angle.enclosing(*views.INTERFACE_LABELS) or angle)
    assert periodicity
    stated = float(np.degrees(periodicity.radians).sum())
    multiply(angle, count * sectors.degrees_of(periodicity) / stated, changes)


def _with_children(node: Node, added: list[Node]) -> Node:
    return node.replace(children=[*node.children, *added])


def _name(name: str, suffix: str, taken: set[str]) -> str:
    """A name that is not in `taken`, to which it is added."""
    while len(encode(name + suffix)) > NAME_LENGTH:
        name = name[:-1]
    new = unique_name(name + suffix, taken) if name + suffix in taken else name + suffix
    taken.add(new)
    return new
