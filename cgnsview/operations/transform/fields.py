"""Turns the vectors and tensors among the arrays of a solution, BC data, reference state or the like."""

import itertools
import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.operations.transform.components import Components, QuantityKind, components_in
from cgnsview.operations.transform.motion import Motion
from cgnsview.sids import units, views
from cgnsview.tree.arrays import Array
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.weighted_sum import weighted_sum

Axes = tuple[int, ...]
# Measures of the mesh itself, with their power of length. Flow quantities keep their values.
_MEASURES = {"TurbulentDistance": 1, "SurfaceArea": 2, "CharacteristicLength": 1, "GridVelocityR": 1}
_UNCONVERTED = units.Conversion(1.0, 0.0)


def move_fields(holder: Place, motion: Motion, changes: Changes) -> list[str]:
    """Plan the changes to the arrays of `holder`, and return the names of the quantities that follow."""
    moved = []
    for quantity in components_in(holder):
        planned = len(changes.edits)
        if quantity.kind is QuantityKind.DIRECTION_ANGLES:
            _turn_angles(quantity, motion, changes)
        elif motion.turns or quantity.kind in (QuantityKind.POINT, QuantityKind.MESH_MOTION):
            move_components(holder, quantity, motion, changes)
        if len(changes.edits) > planned:
            moved.append(quantity.prefix + quantity.stem.strip("_ .") + quantity.suffix)
    for name, power in _MEASURES.items() if motion.factor != 1 else ():
        if (array := holder.child(name, "DataArray_t")) and multiply(array, motion.factor**power, changes):
            moved.append(name)
    if motion.turns:
        _turn_cylindrical(holder, motion, changes)
    return moved


def multiply(array: Place, factor: float, changes: Changes) -> bool:
    """Returns False if the array holds no numbers, or stays as it is."""
    data = array.node.data
    if data is None or data.dtype.kind not in "iufc" or factor == 1:
        return False
    changes.set_value(array.path, weighted_sum([(factor, data)], 0.0, data))
    return True


def move_components(holder: Place, quantity: Components, motion: Motion, changes: Changes) -> None:
    kind, arrays = quantity.kind, quantity.arrays
    weights = _weights(quantity, motion, (views.base_dimensions(holder) or (3, 3))[1])
    targets = [axes for axes, row in weights.items() if row.keys() & arrays.keys()]
    missing = {axes for target in targets for axes in weights[target]} - arrays.keys()
    if missing and not _are_zero(holder, missing):
        absent = quantity.name(min(missing))
        _lose(arrays.values(), f"cannot be turned without {absent}", changes)
        return
    like = max(arrays.values(), key=lambda array: _data(array).size)
    differ = any(_data(array).size > 1 and array.node.shape != like.node.shape for array in arrays.values())
    if differ and any(list(weights[target]) != [target] for target in targets):
        _lose(arrays.values(), "cannot be turned, since the components differ in shape", changes)
        return
    if kind is QuantityKind.POINT and motion.shift.any() and _are_zero(holder, {(2,)}):
        targets += [axes for axes in weights if axes not in targets and motion.shift[axes[0]]]
    for target in targets:
        sources = [(weight, arrays[axes]) for axes, weight in weights[target].items() if axes in arrays]
        shift = motion.shift[target[0]] if kind is QuantityKind.POINT else 0.0
        template = arrays.get(target) or (sources[0][1] if sources else like)
        values = _combined(sources, shift, template, converted=kind is not QuantityKind.POINT)
        if target not in arrays:
            new = template.node.replace(name=quantity.name(target), value=values, link=None, origin=None)
            changes.edit(holder.path, partial(_with_child, child=new))
        elif values is not template.node.data:
            changes.set_value(template.path, values)
    changes.removed.update(array.path for axes, array in arrays.items() if axes not in targets)


def _weights(quantity: Components, motion: Motion, dimension: int) -> dict[Axes, dict[Axes, float]]:
    """For each new component, the weight of each old one that it depends on."""
    kind, rank, stored = quantity.kind, quantity.rank, quantity.arrays
    factor = motion.factor if kind in (QuantityKind.POINT, QuantityKind.MESH_MOTION) else 1.0
    factor *= motion.handedness if kind is QuantityKind.PSEUDOVECTOR else 1
    # A tensor that is stored as one triangle is symmetric.
    symmetric = rank == 2 and not quantity.prefix and not any(a != b and (b, a) in stored for a, b in stored)

    def as_stored(axes: Axes) -> Axes:
        if not symmetric or axes in stored:
            return axes
        return axes[::-1] if axes[::-1] in stored else tuple(sorted(axes))

    count = max(dimension, 1 + max(map(max, stored)))
    every = list(itertools.product(range(count), repeat=rank))
    weights: dict[Axes, dict[Axes, float]] = {}
    for new in dict.fromkeys(map(as_stored, every)):
        row = weights[new] = {}
        for old in every:
            if weight := factor * math.prod(motion.matrix[a, b] for a, b in zip(new, old, strict=True)):
                row[as_stored(old)] = row.get(as_stored(old), 0.0) + weight
    return weights


def _are_zero(holder: Place, missing: set[Axes]) -> bool:
    """Whether these absent components mean zero. Elsewhere they are unknown, or not imposed."""
    if holder.node.label in ("ReferenceState_t", "GridCoordinates_t", "ParticleCoordinates_t"):
        return True
    return (views.base_dimensions(holder) or (3, 3))[0] < 3 and all(2 in axes for axes in missing)


def _combined(sources: list[tuple[float, Place]], offset: float, target: Place, converted: bool) -> Array:
    """With `converted`, the sum is that of the dimensional values, since each array has its own scale."""
    like = max((_data(array) for _, array in sources), key=lambda data: data.size, default=_data(target))
    terms, own = [], _conversion(target) if converted else _UNCONVERTED
    for weight, array in sources:
        conversion, data = _conversion(array) if converted else _UNCONVERTED, _data(array)
        offset += weight * conversion.offset
        if data.size == 1 < like.size:
            # BC data may have one value of one component for the whole patch.
            offset += weight * conversion.scale * float(data.read().real.flat[0])
        else:
            terms.append((weight * conversion.scale / own.scale, data))
    return weighted_sum(terms, (offset - own.offset) / own.scale, like)


def _conversion(array: Place) -> units.Conversion:
    conversion = units.conversion_of(array)
    return conversion if conversion and conversion.scale else _UNCONVERTED


def _turn_angles(quantity: Components, motion: Motion, changes: Changes) -> None:
    if not motion.turns:
        return
    arrays = [quantity.arrays[axes] for axes in sorted(quantity.arrays)]
    count = len(arrays)
    complete = sorted(quantity.arrays) == [(axis,) for axis in range(count)] and motion.keeps_axes(count)
    if not complete or len({array.node.shape for array in arrays}) > 1:
        _lose(arrays, "cannot be turned without the angles to all axes", changes)
        return
    angles = np.stack([_data(array).read() for array in arrays], axis=-1).astype(float)
    unit = units.angle_unit(arrays[0]) or ("Degree" if abs(angles).max(initial=0) > np.pi else "Radian")
    to_radians = np.pi / 180 if unit == "Degree" else 1.0
    cosines = np.cos(angles * to_radians) @ motion.matrix[:count, :count].T
    for array, new in zip(arrays, np.moveaxis(np.arccos(cosines.clip(-1, 1)), -1, 0), strict=True):
        changes.set_value(array.path, (new / to_radians).astype(_data(array).dtype))


def _turn_cylindrical(holder: Place, motion: Motion, changes: Changes) -> None:
    """Components along R and Theta keep their meaning only while their axis keeps its direction."""
    for theta in holder.children("DataArray_t"):
        stem, is_theta, rest = theta.node.name.partition("Theta")
        if not is_theta or rest or stem not in ("Velocity", "Force", "Moment", "CoefMoment", "GridVelocity"):
            continue
        radial, phi = holder.child(f"{stem}R"), holder.child(f"{stem}Phi")
        axial = [axis for axis, letter in enumerate("XYZ") if holder.child(stem + letter)]
        # Beside all three Cartesian components, only the motion itself can show which axis is meant.
        candidates = axial if len(axial) == 1 else range(3)
        kept = {motion.matrix[axis, axis] for axis in candidates if abs(motion.matrix[axis, axis]) == 1}
        if phi or len(kept) != 1:
            reason = "is measured about an axis that is not known to keep its direction"
            _lose(filter(None, [radial, theta, phi]), reason, changes)
            continue
        sign = motion.handedness if "Moment" in stem else 1
        multiply(theta, sign * motion.handedness * kept.pop(), changes)
        if radial:
            multiply(radial, sign, changes)


def _lose(arrays: Iterable[Place], reason: str, changes: Changes) -> None:
    for array in arrays:
        changes.lose(array.path, reason)


def _with_child(node: Node, child: Node) -> Node:
    return node.replace(children=[*node.children, child])


def _data(array: Place) -> Array:
    assert array.node.data is not None
    return array.node.data
