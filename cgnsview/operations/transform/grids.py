"""Moves the coordinates of a grid, and keeps its bounding box true."""

from functools import partial

import numpy as np

from cgnsview.mesh.renumbering.changes import Changes
from cgnsview.mesh.zones.coordinates import read_coordinates
from cgnsview.operations.transform.components import Components
from cgnsview.operations.transform.fields import move_components, multiply
from cgnsview.operations.transform.motion import Motion
from cgnsview.sids import views
from cgnsview.tree.errors import EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.tabular.array_ops import statistics

GRIDS = ("GridCoordinates_t", "ParticleCoordinates_t")
_CARTESIAN = {"x": 0, "y": 1, "z": 2, "xi": 0, "eta": 1, "zeta": 2}
_ANGLES = ("theta", "phi")
# In the order of the rows of a bounding box.
_COMPONENTS = ("r", "theta", "phi", *_CARTESIAN)
# A shift this many times the size of the coordinates costs two of the seven digits of R4.
_FAR = 100


def coordinate_arrays(grid: Place) -> dict[str, Place]:
    """The arrays by component (`x`, `theta`...). Raises `EditError` if one of them cannot be read."""
    found = {}
    for array in grid.children():
        component = array.node.name.lower().removeprefix("coordinate")
        component = "r" if component == "radius" else component
        if component in _COMPONENTS:
            if array.node.data is None or array.node.data.dtype.kind not in "iuf":
                raise EditError(array.node.error or "the coordinates are no numbers", path=array.path)
            found[component] = array
    return found


def move_grid(grid: Place, motion: Motion, changes: Changes) -> list[str]:
    """Plan the changes to a grid, and return warnings."""
    arrays, warnings = coordinate_arrays(grid), []
    if not motion.turns and not motion.shift.any():
        for component, array in arrays.items():
            multiply(array, 1 if component in _ANGLES else motion.factor, changes)
    elif "r" in arrays and not {"x", "y"} <= arrays.keys():
        changes.edit(grid.path, partial(_with_arrays, old=arrays, new=_as_cartesian(grid, arrays, motion)))
        warnings.append("Cylindrical or spherical coordinates were converted to Cartesian coordinates")
    elif arrays:
        names = ("x", "y", "z") if arrays.keys() & {"x", "y", "z"} else ("xi", "eta", "zeta")
        cartesian: dict[tuple[int, ...], Place] = {
            (_CARTESIAN[name],): arrays[name] for name in names if name in arrays
        }
        if len({array.node.shape for array in cartesian.values()}) > 1:
            raise EditError("the coordinate arrays differ in shape", path=grid.path)
        move_components(grid, Components("", "Coordinate", "", False, cartesian), motion, changes)
        for name in (name for name in arrays if name not in names):
            changes.lose(arrays[name].path, "is a second system of coordinates, which would be out of date")
        if _loses_digits(list(cartesian.values()), motion):
            warnings.append("The shift is large for coordinates in single precision; change them to R8 first")
    refit_bounding_box(grid, changes)
    return warnings


def refit_bounding_box(grid: Place, changes: Changes) -> None:
    """If the grid has a box, compute it from the coordinates that the changes planned so far give."""
    if grid.node.data is not None or grid.node.child("BoundingBox"):
        changes.edit(grid.path, with_fitted_box)


def with_fitted_box(grid: Node) -> Node:
    arrays = coordinate_arrays(Place(grid))
    # Cylindrical coordinates are listed as R, Theta and the axis.
    is_cartesian = {"x", "y"} <= arrays.keys()
    names = [name for name in (_CARTESIAN if is_cartesian else _COMPONENTS) if name in arrays]

    def fitted(holder: Node) -> Node:
        old = views.numbers(holder, "f")
        if old is None or old.shape[1:] != (2,):
            return holder
        box = np.zeros((max(len(old), min(len(names), 3)), 2), old.dtype)
        box[: len(old)] = old
        for row, name in enumerate(names[: len(box)]):
            if name not in _ANGLES and (data := arrays[name].node.data):
                box[row] = statistics(data, report_progress=False).finite_range
        return holder.replace(value=box)

    children = [fitted(child) if child.name == "BoundingBox" else child for child in grid.children]
    return fitted(grid).replace(children=children)


def _as_cartesian(grid: Place, arrays: dict[str, Place], motion: Motion) -> list[Node]:
    zone, sizes = grid.enclosing("Zone_t"), views.zone_sizes(grid)
    if zone is None or sizes is None or "theta" not in arrays:
        raise EditError("coordinates with a radius but no angle can only be scaled", path=grid.path)
    coordinates = read_coordinates(zone, grid.node.name, tuple(sizes[:, 0].tolist()))
    points, radius = motion.apply(coordinates.read_all()), arrays["r"].node
    return [
        radius.replace(
            name=f"Coordinate{letter}",
            value=column.reshape(coordinates.shape, order="F").astype(
                "f4" if radius.data_type == "R4" else "f8"
            ),
            link=None,
            origin=None,
        )
        for letter, column in zip("XYZ"[: len(arrays)], points.T, strict=False)
    ]


def _with_arrays(grid: Node, old: dict[str, Place], new: list[Node]) -> Node:
    names = {array.node.name for array in old.values()}
    return grid.replace(children=[*new, *(child for child in grid.children if child.name not in names)])


def _loses_digits(arrays: list[Place], motion: Motion) -> bool:
    single = [array.node.data for array in arrays if array.node.data and array.node.data_type == "R4"]
    if not single or not motion.shift.any():
        return False
    largest = np.abs([statistics(data, report_progress=False).finite_range for data in single]).max()
    return bool(np.abs(motion.shift).max() > _FAR * motion.factor * largest)
