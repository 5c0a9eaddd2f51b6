"""The operations scale, translate, rotate and mirror, and the function that moves zones for all of them."""

from collections.abc import Iterable, Sequence

import numpy as np

from cgnsview.mesh.regions.locate import find_donor
from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.renumbering.inventory import interfaces_of
from cgnsview.mesh.zones.loading import zones as all_zones
from cgnsview.operations.core import (
    ZONES,
    OperationGroup,
    OperationResult,
    Parameter,
    ParameterKind,
    chosen_zones,
    operation,
)
from cgnsview.operations.transform.fields import move_fields
from cgnsview.operations.transform.frames import VECTOR_ARRAYS, move_vector_array
from cgnsview.operations.transform.grids import GRIDS, coordinate_arrays, move_grid
from cgnsview.operations.transform.linked import with_links_settled
from cgnsview.operations.transform.motion import ORIGIN, Motion, Vector
from cgnsview.operations.transform.orientation import reverse_cells
from cgnsview.sids import views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import steps
from cgnsview.tree.tabular.array_ops import statistics
from cgnsview.tree.text import counted

# Beyond this, coordinates in single precision overflow or vanish.
_LARGEST_FACTOR = 1e20
CENTER = Parameter("center", ParameterKind.VECTOR, "a point on the axis")
MIRROR_AXIS = Parameter("axis", ParameterKind.AXIS, "the axis that is normal to the mirror plane")
MIRROR_POSITION = Parameter("position", ParameterKind.NUMBER, "where the mirror plane crosses its axis")


@operation(
    "Scale",
    OperationGroup.TRANSFORM,
    Parameter("factor", ParameterKind.NUMBER, "the factor for all lengths", suggested=0.001),
    Parameter("center", ParameterKind.VECTOR, "the point that stays in its place"),
    ZONES,
)
def scale(root: Node, factor: float, center: Vector = ORIGIN, zones: Sequence[str] = ()) -> OperationResult:
    """Make the mesh larger or smaller.

    Periodic data, axes, grid motion and wall distances follow. Flow quantities, reference values and units
    stay as they are.
    """
    places = chosen_zones(root, zones)
    if not 1 / _LARGEST_FACTOR <= abs(factor) <= _LARGEST_FACTOR:
        effect = "collapse the zone to a point" if abs(factor) < 1 else "overflow the coordinates"
        raise EditError(f"a scale of {factor:g} would {effect}", path=places[0].path if places else None)
    motion = Motion.about(center, np.sign(factor) * np.eye(3), abs(factor))
    return _run(root, places, zones, motion, "Scaled", f"by {factor:g}")


@operation(
    "Translate",
    OperationGroup.TRANSFORM,
    Parameter("shift", ParameterKind.VECTOR, "the distances along x, y and z"),
    ZONES,
)
def translate(root: Node, shift: Vector, zones: Sequence[str] = ()) -> OperationResult:
    """Move the mesh without turning it.

    Centres of rotation and other points follow.
    """
    motion, how = Motion(shift=np.array(shift, float)), "by ({:g}, {:g}, {:g})".format(*shift)
    return _run(root, chosen_zones(root, zones), zones, motion, "Translated", how)


@operation(
    "Rotate",
    OperationGroup.TRANSFORM,
    Parameter("axis", ParameterKind.AXIS, "the axis to rotate about", suggested="z"),
    Parameter("degrees", ParameterKind.NUMBER, "the angle, by the right-hand rule", suggested=90),
    CENTER,
    ZONES,
)
def rotate(
    root: Node, axis: str, degrees: float, center: Vector = ORIGIN, zones: Sequence[str] = ()
) -> OperationResult:
    """Rotate the mesh about an axis.

    Vectors, tensors, normals, gravity, axes and Periodic data turn with it.
    """
    motion = Motion.rotation(axis, degrees, center)
    return _run(root, chosen_zones(root, zones), zones, motion, "Rotated", f"by {degrees:g}° about {axis}")


@operation("Mirror", OperationGroup.TRANSFORM, MIRROR_AXIS, MIRROR_POSITION, ZONES)
def mirror(root: Node, axis: str, position: float = 0.0, zones: Sequence[str] = ()) -> OperationResult:
    """Replace the mesh by its mirror image: the axis x negates x.

    Cells stay valid and blocks right-handed, because node orders and the last index of each block are
    reversed. Vectors, tensors, normals, gravity, axes and Periodic data are mirrored too.
    """
    motion, how = Motion.reflection(axis, position), f"in the plane {axis} = {position:g}"
    return _run(root, chosen_zones(root, zones), zones, motion, "Mirrored", how)


def _run(
    root: Node, places: list[Place], patterns: Sequence[str], motion: Motion, verb: str, how: str
) -> OperationResult:
    if motion.is_identity:
        return OperationResult(root)
    tops, warnings = whole_bases(root, places, patterns), split_interfaces(root, places)
    bases = {top.parent.path: top.parent for top in tops if top.parent and top.node.label == "Zone_t"}
    for base in bases.values():
        warnings += [
            f"{path} stays as it is, since it serves other zones too" for path in shared_data(base, motion)
        ]
    result = move(root, tops, motion)
    if result.root is root:
        return result
    done = OperationResult(root, [f"{verb} {counted(len(places), 'zone')} {how}"], warnings=warnings)
    return with_links_settled(root, done.then(result))


def whole_bases(root: Node, places: list[Place], patterns: Sequence[str]) -> list[Place]:
    """The bases whose zones are all chosen, and the chosen zones of the other bases."""
    paths, tops = {place.path for place in places}, []
    for base in Place(root).children("CGNSBase_t"):
        zones = base.children("Zone_t")
        chosen = [zone for zone in zones if zone.path in paths]
        tops += [base] if not patterns or (chosen and len(chosen) == len(zones)) else chosen
    return tops


def move(root: Node, tops: list[Place], motion: Motion) -> OperationResult:
    """Move all that lies in these bases and zones. The caller must settle the links that this edits."""
    motions, to_reverse = {}, []
    for top in tops:
        zones = top.children("Zone_t") if top.node.label == "CGNSBase_t" else [top]
        dimension = (views.base_dimensions(top) or (3, 3))[1]
        own = motions[top.path] = motion.within(dimension)
        if not motion.keeps_axes(dimension) or (own.is_identity and zones):
            cause = f"the zone has only {counted(dimension, 'coordinate')}, so it cannot leave their plane"
            raise EditError(cause, path=(zones[0] if zones else top).path)
        if own.handedness < 0 and zones and not _is_only_turned_over(zones[0], own):
            to_reverse += [zone.path for zone in zones]
    # This comes first, because it recognises mislabelled elements only while they are not inverted.
    start = reverse_cells(root, to_reverse) if to_reverse else OperationResult(root)
    changes = Changes()
    quantities: list[str] = []
    warnings: list[str] = []
    for path in steps(list(motions)):
        _plan(Place(start.root).at(path).walk(), motions[path], changes, quantities, warnings)
    if not changes.edits and not changes.removed:
        return start
    report = [f"Moved with the mesh: {listed(quantities)}"] if quantities else []
    losses = [str(concern) for concern in changes.concerns]
    return start.then(OperationResult(changes.applied(start.root, changes.removed), report, losses, warnings))


def _plan(
    places: Iterable[Place], motion: Motion, changes: Changes, quantities: list[str], warnings: list[str]
) -> None:
    for place in places:
        node = place.node
        children = node.children
        if node.error and node.label not in ("Descriptor_t", "Family_t"):
            raise EditError(f"the node cannot be read, so it cannot be moved: {node.error}", path=place.path)
        if node.label in GRIDS:
            warnings += move_grid(place, motion, changes)
        elif node.name in VECTOR_ARRAYS and not place.enclosing("UserDefinedData_t"):
            warnings += move_vector_array(place, motion, changes)
            quantities += [node.name] if place.path in changes.edits else []
        elif any(child.label == "DataArray_t" for child in children) and node.label != "Elements_t":
            quantities += move_fields(place, motion, changes)
            if motion.turns and (names := [each.name for each in children if _may_be_direction(each, node)]):
                warnings.append(f"Not standard data, so not turned: {listed(names)}")


def _may_be_direction(array: Node, holder: Node) -> bool:
    """Solvers keep flow directions in arrays of their own, such as AngleofAttack, or elsA's txv and d0x."""
    if array.data_type not in ("R4", "R8") or array.name in VECTOR_ARRAYS:
        return False
    if holder.label in ("ReferenceState_t", "UserDefinedData_t", "BCData_t"):
        is_angle = "angle" in array.name.lower() and not array.name.startswith("VelocityAngle")
        return is_angle or array.name in ("txv", "tyv", "tzv", "d0x", "d0y", "d0z")
    return False


def _is_only_turned_over(zone: Place, motion: Motion) -> bool:
    """Whether a 2-D base in a plane of constant z is mirrored in z, which leaves its cells anticlockwise."""
    base = zone.parent
    if base is None or (views.base_dimensions(base) or (3, 3))[0] != 2 or motion.matrix[2, 2] != -1:
        return False
    grids = (grid for each in base.children("Zone_t") for grid in each.children("GridCoordinates_t")[:1])
    heights = (coordinate_arrays(grid).get("z") for grid in grids)
    ranges = [
        statistics(z.node.data, report_progress=False).finite_range for z in heights if z and z.node.data
    ]
    return not ranges or bool(np.ptp(ranges) == 0)


def shared_data(base: Place, motion: Motion) -> list[str]:
    """The paths of the nodes beside the zones, such as Gravity, that the motion would change."""
    paths = []
    for child in base.children():
        if child.node.label not in ("Zone_t", "ParticleZone_t") and not child.node.error:
            changes = Changes()
            _plan(child.walk(), motion, changes, [], [])
            paths += [child.path] if changes.edits or changes.removed else []
    return paths


def split_interfaces(root: Node, places: list[Place]) -> list[str]:
    """A warning about the interfaces that have just one side in these zones."""
    chosen, zones = {place.path for place in places}, all_zones(root)
    split = [
        interface.path
        for zone in (zones if len(zones) > len(chosen) else ())
        for interface in interfaces_of(zone)
        if (donor := find_donor(interface)) and (donor.path in chosen) != (zone.path in chosen)
    ]
    if not split:
        return []
    count = counted(len(split), "interface")
    return [f"Only one side of {count} moves, so the sides may no longer match: {listed(split, 3)}"]


def listed(names: Iterable[str], most: int = 8) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + (
        f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    )
