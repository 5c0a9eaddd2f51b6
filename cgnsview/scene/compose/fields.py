"""Shows a solution field as colours and vector arrows, for the window, `render` and `export`."""

from dataclasses import dataclass

import numpy as np

from cgnsview.mesh.regions.surface import surface_of
from cgnsview.mesh.solutions.field_values import FieldValues, read_field
from cgnsview.mesh.solutions.fields import Field, sources_of
from cgnsview.mesh.zones.loading import zones
from cgnsview.scene.compose.drawing import Drawing
from cgnsview.scene.geometry.sampling import region_to_draw, sample
from cgnsview.scene.geometry.skin import Skin
from cgnsview.scene.render.camera import Camera
from cgnsview.scene.style.colouring import ZoneValues
from cgnsview.scene.style.drawables import Arrows
from cgnsview.sids.units import conversion_of, data_class_of, unit_text, units_of
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, parent_of
from cgnsview.tree.progress import checkpoint

# The approximate number of arrows along the longest side of the mesh, and along the height of the view.
_ARROWS_ACROSS = 22
_ARROWS_IN_VIEW = 16
# The vector at this percentile is as long as the spacing. A few large vectors must not shrink all others.
_TYPICAL = 90
_LONGEST = 2.0


@dataclass(frozen=True)
class ShownField:
    """A field at one step, in one unit."""

    field: Field
    step: int | None
    converted: bool
    unit: str = ""
    # Whether the values shown are magnitudes, and whether the arrays have a DataConversion.
    magnitude: bool = False
    convertible: bool = False
    # Where the unit comes from, or why there is none.
    provenance: str = ""

    @property
    def title(self) -> str:
        name = f"{self.field.name} magnitude" if self.magnitude else self.field.name
        return f"{name} [{self.unit}]" if self.unit else name

    def placed(self, zone: Place) -> list[FieldValues]:
        found = read_field(zone, self.field, self.step, self.converted)
        for unit in (values.unit for values in found):
            if unit and self.unit and unit != self.unit:
                raise CgnsError(f"its {self.field.name} is in {unit}, but other zones use {self.unit}")
        return found

    def values_of(self, zone: Place) -> list[ZoneValues]:
        return [ZoneValues(values.location, values.scalars, values.region) for values in self.placed(zone)]


def components_of(placed: FieldValues) -> list[ZoneValues]:
    return [ZoneValues(placed.location, values, placed.region) for values in placed.components]


def show_field(root: Node, field: Field, step: int | None, converted: bool) -> ShownField:
    """The first zone that has the field sets its unit. `root` comes from `at_step`."""
    for zone in zones(root):
        checkpoint()
        try:
            sources = sources_of(zone, field, step)
        except CgnsError:
            continue  # The error is reported when that zone's values are read.
        if sources:
            arrays = sources[0][1]
            unit = unit_text(arrays[0], converted)
            is_complex = arrays[0].node.data_type[0] == "X"
            magnitude = field.vector or is_complex
            convertible = any(conversion_of(array) for array in arrays)
            return ShownField(
                field, step, converted, unit, magnitude, convertible, _provenance(arrays[0], unit)
            )
    when = "" if step is None else f" at step {step + 1:,}"
    return ShownField(
        field, step, converted, magnitude=field.vector, provenance=f"No zone has {field.name}{when}"
    )


def _provenance(array: Place, unit: str) -> str:
    units, data_class = units_of(array), data_class_of(array)
    if unit and units:
        return f"Units from {parent_of(units.path)}"
    if data_class and data_class.value not in ("Dimensional", "Null"):
        return f"{data_class.value}, from {parent_of(data_class.path)}"
    return "No unit is known for this name" if units else "The file states no units"


def arrows(
    drawing: Drawing, shown: ShownField, size: float = 1.0, camera: Camera | None = None
) -> list[Arrows]:
    """Evenly spaced arrows of a vector field on the slice, or else on the opaque surfaces.

    With a `camera`, they are spaced and sized for what it shows. `size` multiplies their length.
    """
    across = float(np.ptp(drawing.extent, axis=0).max())
    spacing = min(across, 2 * camera.parallel_scale) / _ARROWS_IN_VIEW if camera else across / _ARROWS_ACROSS
    found = []
    for index, geometry in drawing.geometries.items():
        checkpoint()
        # A zone without values has been reported already.
        for placed in shown.placed(geometry.zone.place) if drawing.values.get(index) and spacing > 0 else ():
            origins, vectors = _samples(drawing, index, placed)
            if camera:
                seen = camera.to_view(origins + drawing.view.offsets.get(geometry.zone.path, 0))
                near = (np.abs(seen[:, :2]) < (3, 1.5)).all(axis=1)
                origins, vectors = origins[near], vectors[near]
            kept = _one_per_bin(origins, spacing)
            found.append((geometry.zone.path, origins[kept], vectors[kept]))
    if not found or not sum(len(origins) for _, origins, _ in found):
        return []
    paths, all_origins, all_vectors = zip(*found, strict=True)
    kept = np.zeros(sum(map(len, all_origins)), bool)
    kept[_one_per_bin(np.concatenate(all_origins), spacing)] = True
    typical = np.percentile(_lengths(np.concatenate(all_vectors)[kept]), _TYPICAL)
    parts = np.split(kept, np.cumsum([len(origins) for origins in all_origins])[:-1])
    result = []
    for path, origins, vectors, selected in zip(paths, all_origins, all_vectors, parts, strict=True):
        if selected.any():
            # Each arrow is centred on its point, so that the tail shows even if it points into the mesh.
            limits = np.maximum(typical, _lengths(vectors[selected]) / _LONGEST)
            drawn = vectors[selected] / limits[:, None] * size * spacing
            result.append(
                Arrows(
                    origins[selected] - drawn / 2, drawn, "#111111", 1.5, path, drawing.is_sliced, rim=True
                )
            )
    return result


def _lengths(vectors: np.ndarray) -> np.ndarray:
    """Without squaring, which could overflow."""
    return np.asarray(np.hypot.reduce(vectors, axis=1))


def _samples(drawing: Drawing, index: int, placed: FieldValues) -> tuple[np.ndarray, np.ndarray]:
    """Points on the drawn surface where the vector is finite and not zero, and the vectors there."""
    geometry = drawing.geometries[index]
    zone = geometry.zone
    components = components_of(placed)
    extent = region_to_draw(zone, components[0])
    skin = Skin(surface_of(zone, extent, geometry.mask), region=extent) if extent else geometry.skin
    shown = np.ones(skin.size, bool) if extent or geometry.shown is None else geometry.shown
    if drawing.is_sliced:
        if index not in drawing.slices:
            return np.empty((0, 3)), np.empty((0, 3))
        skin = drawing.slices[index]
        shown = np.ones(skin.size, bool)
    elif not extent:
        shown = shown & ~np.isin(geometry.owners, drawing.surroundings(index))
    sampled, points = [sample(zone, skin, values) for values in components], skin.surface.points
    if sampled[0].at_vertices:
        origins, visible = points, np.zeros(len(points), bool)
        for block, faces in skin.blocks():
            visible[block.nodes[shown[faces]]] = True
    else:
        centres = [points[block.nodes].mean(axis=1) for block in skin.surface.blocks]
        origins, visible = np.concatenate([np.empty((0, 3)), *centres]), shown
    vectors = np.zeros((len(origins), 3))
    vectors[:, : len(sampled)] = np.column_stack([component.values for component in sampled])
    kept = visible & np.isfinite(vectors).all(axis=1) & vectors.any(axis=1)
    return origins[kept], vectors[kept]


def _one_per_bin(points: np.ndarray, spacing: float) -> np.ndarray:
    """Indices of one point per cubic bin of size `spacing`: the point nearest to the bin's centre."""
    with np.errstate(all="ignore"):
        scaled = np.nan_to_num(points / spacing).clip(-1e15, 1e15)
    boxes = np.floor(scaled)
    order = np.argsort(((scaled - boxes - 0.5) ** 2).sum(axis=1), kind="stable")
    keys = (boxes[order].astype(np.int64) & 0xFFFFF) @ (1, 1 << 20, 1 << 40)
    return order[np.unique(keys, return_index=True)[1]]
