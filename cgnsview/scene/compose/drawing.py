"""Builds the mesh layer of a whole file, reusing whatever is still valid from the previous drawing."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from cgnsview.mesh.solutions.snapshot import at_step, is_particles
from cgnsview.mesh.zones.loading import StructuredZone, Zone, load_zone, zones
from cgnsview.parallel.threads import thread_map
from cgnsview.scene.compose.glyphs import block_axes
from cgnsview.scene.compose.legend import Legend
from cgnsview.scene.compose.overlays import labels_of, parts_of
from cgnsview.scene.compose.painting import ZonePainter
from cgnsview.scene.geometry import budget, interior, patches
from cgnsview.scene.geometry.body import Body, PatchRole, find_body
from cgnsview.scene.geometry.joins import Join, interface_nodes, joins_of
from cgnsview.scene.geometry.sampling import require_matching_size
from cgnsview.scene.geometry.slicing import Slice
from cgnsview.scene.geometry.tessellation import tessellate_linear
from cgnsview.scene.geometry.zone_geometry import (
    NO_PATCH,
    ZoneGeometry,
    ZoneViewOptions,
    lost_cells,
    may_lack_cells,
    zone_geometry,
)
from cgnsview.scene.render.batches import Material, StyledPart, merge, same_parts
from cgnsview.scene.render.layers import Layer
from cgnsview.scene.style import palette
from cgnsview.scene.style.colour_scale import with_limits
from cgnsview.scene.style.colouring import ColourScale, ZoneValues
from cgnsview.scene.style.drawables import Drawable
from cgnsview.scene.style.view_options import ViewSettings
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint, steps

T = TypeVar("T")
_MAX_LABELLED_BLOCKS = 100
# The mean size of blocks from which threads pay, and the memory that a thread may need for its block.
_VERTICES_FOR_THREADS, _BYTES_PER_VERTEX = 100_000, 40
_NONE: frozenset[str] = frozenset()


@dataclass(eq=False)
class Drawing:
    """The geometry, values and render batches of a file under one set of view settings."""

    # The tree at the view's time step.
    root: Node
    view: ViewSettings
    # Every zone of the file, drawn or not. The keys of the dictionaries below are indices into this list.
    places: list[Place]
    # The view's hidden nodes, with the members of hidden families.
    hidden: set[str] = field(default_factory=set)
    geometries: dict[int, ZoneGeometry] = field(default_factory=dict)
    outlined: dict[int, np.ndarray] = field(default_factory=dict)
    slices: dict[int, Slice] = field(default_factory=dict)
    body: Body | None = None
    # The paths of the interfaces of the zones that are drawn.
    interfaces: set[str] = field(default_factory=set)
    values: dict[int, Sequence[ZoneValues]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    segments: int = 1
    parts: list[StyledPart] = field(default_factory=list)
    layer: Layer = field(default_factory=Layer)
    samples: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))
    # The minimum and maximum coordinates before any clipping.
    extent: np.ndarray = field(default_factory=lambda: np.zeros((2, 3)))
    # The largest vertex counts in i, j and k among the 3-D structured zones that are drawn.
    block_shape: tuple[int, ...] = (0, 0, 0)

    @cached_property
    def index_of(self) -> dict[str, int]:
        return {place.path: index for index, place in enumerate(self.places)}

    @property
    def is_sliced(self) -> bool:
        return bool(self.view.clip and self.view.clip.flat)

    @property
    def has_volume(self) -> bool:
        return any(geometry.zone.cell_dimension == 3 for geometry in self.geometries.values())

    def surroundings(self, index: int) -> list[int]:
        """The owners in a zone whose faces are see-through, because they would hide the body."""
        view = self.view
        if not (self.body and view.see_through) or view.isolated or view.style == "points":
            return []
        # Faces without a patch are what a cut or a grid plane uncovers.
        uncovered = view.planes or view.shrink or (view.clip and not view.clip.flat)
        # A field is often best seen on the symmetry plane.
        keeps_symmetry = view.colouring and not self.is_sliced
        return [
            owner
            for owner, role in self.body.surroundings.get(index, {}).items()
            if not (uncovered and owner == NO_PATCH) and not (keeps_symmetry and role is PatchRole.SYMMETRY)
        ]

    def zone_at(self, path: str) -> Zone:
        """The zone at `path`, with the grid of the time step that is drawn."""
        return load_zone(Place(self.root).at(path))


def draw(root: Node, view: ViewSettings, previous: Drawing | None = None) -> Drawing:
    """Draw a file. A zone that cannot be drawn is reported in the layer's `problems`."""
    root = at_step(root, view.step)
    try:
        return _draw(root, view, previous)
    except MemoryError:
        if view.chosen == _NONE:
            raise
    return _draw(root, replace(view, chosen=_NONE), None)


def _draw(root: Node, view: ViewSettings, previous: Drawing | None) -> Drawing:
    drawing = Drawing(root, view, zones(root))
    for phase in steps([_find_zones, _find_body, _slice, _paint]):
        phase(drawing, previous)
    boxes = np.array([batch.bounds for batch in drawing.layer.batches]).reshape(-1, 3)
    if previous and (view.clip or not len(boxes)):
        boxes = np.concatenate([boxes, previous.extent])
    if len(boxes):
        drawing.extent = np.array([boxes.min(axis=0), boxes.max(axis=0)])
    drawn = (geometry.zone for geometry in drawing.geometries.values())
    blocks = [zone.shape for zone in drawn if isinstance(zone, StructuredZone) and zone.cell_dimension == 3]
    drawing.block_shape = tuple(np.max([(0, 0, 0), *blocks], axis=0).tolist())
    return drawing


def _find_zones(drawing: Drawing, previous: Drawing | None) -> None:
    view = drawing.view
    hidden = drawing.hidden = patches.with_family_members(drawing.root, view.hidden)
    hidden_in, isolated_in = patches.by_zone(hidden), patches.by_zone(view.isolated)
    earlier = previous.geometries.values() if previous else ()
    by_path, by_cache_key = {old.zone.path: old for old in earlier}, {old.cache_key: old for old in earlier}
    visible = _visible_zones(drawing, hidden)
    in_full = _zones_within_budget(drawing, visible)
    whole_zones = {
        zone.path: zone
        for index, zone in visible.items()
        if index in in_full and zone.path not in isolated_in
        if not may_lack_cells(zone, hidden_in.get(zone.path, _NONE), view.holes)
    }
    # A slice leaves the boundary as it is.
    clip = None if drawing.is_sliced else view.clip
    requests: dict[int, tuple[Zone, ZoneViewOptions]] = {}
    failures: dict[int, CgnsError] = {}
    for index, zone in visible.items():
        checkpoint()
        below = hidden_in.get(zone.path, _NONE), isolated_in.get(zone.path, _NONE)
        try:
            if index not in in_full:
                drawing.outlined[index] = interior.outline(zone)
                continue
            drawing.interfaces.update(interface_nodes(zone))
            joined = _joined(zone, view, whole_zones)
            options = ZoneViewOptions(
                zone.grid, clip, view.planes, view.holes, view.shrink, view.rind, *below, joined
            )
            requests[index] = zone, options
        except CgnsError as error:
            failures[index] = error

    def build(index: int) -> ZoneGeometry | None:
        zone, options = requests[index]
        old = by_path.get(zone.path)
        try:
            is_same_zone = old and old.zone.place.node is zone.place.node and _same_grid(old.zone, zone)
            if old and is_same_zone and old.options == options:
                return replace(old, zone=zone, patches=patches.patches_of(zone.place))
            return zone_geometry(zone, options, by_cache_key.get)
        except CgnsError as error:
            failures[index] = error
            return None

    built = _map_zones(build, {index: zone for index, (zone, _) in requests.items()})
    drawing.geometries = {index: geometry for index, geometry in built.items() if geometry}
    for index, zone in visible.items():
        if index in failures:
            drawing.problems.append(f"zone {zone.place.node.name} is not drawn: {failures[index].cause}")
        elif index in drawing.geometries:
            drawing.problems += lost_cells(zone)
    if not drawing.places:
        drawing.problems.append("the file has no zones")


def _map_zones(function: Callable[[int], T], by_index: dict[int, Zone]) -> dict[int, T]:
    """Call `function` with each index: on all cores, if the zones are large blocks.

    Small zones spend their time in Python, and an unstructured zone uses all cores by itself.
    """
    indices, vertices = list(by_index), [zone.vertex_count for zone in by_index.values()]
    are_blocks = all(isinstance(zone, StructuredZone) for zone in by_index.values())
    if are_blocks and sum(vertices) > _VERTICES_FOR_THREADS * len(vertices):
        results = thread_map(function, indices, bytes_each=_BYTES_PER_VERTEX * max(vertices))
    else:
        results = map(function, steps(indices))
    return dict(zip(indices, results, strict=True))


def _joined(zone: Zone, view: ViewSettings, whole_zones: dict[str, Zone]) -> frozenset[Join]:
    # The exploded view and shrunken cells pull the two sides of an interface apart.
    if view.joined_faces or view.offsets or view.shrink:
        return _NONE
    return joins_of(zone, whole_zones, view.faulty)


def _find_body(drawing: Drawing, previous: Drawing | None) -> None:
    view = drawing.view
    is_partial = view.planes or view.isolated or (view.clip and not view.clip.flat)
    lacks_zones = previous and previous.geometries.keys() > drawing.geometries.keys()
    if previous and previous.root is drawing.root and (is_partial or lacks_zones):
        # What is left of the boundary does not tell what encloses what.
        drawing.body = previous.body
    elif not (view.planes or view.isolated):
        drawing.body = find_body(drawing.geometries)


def _slice(drawing: Drawing, _: Drawing | None) -> None:
    plane = drawing.view.clip
    if plane is None or not plane.flat:
        return
    for index, geometry in steps(list(drawing.geometries.items())):
        try:
            if found := geometry.sliced(plane, drawing.view.segments):
                drawing.slices[index] = found
        except CgnsError as error:
            drawing.problems.append(f"zone {geometry.zone.place.node.name} is not cut: {error.cause}")


def _same_grid(old: Zone, new: Zone) -> bool:
    """Compare the angle units, which can be inherited and so can change while the zone node does not."""
    return old.coordinates.to_radians == new.coordinates.to_radians


def _visible_zones(drawing: Drawing, hidden: set[str]) -> dict[int, Zone]:
    found = {}
    for index, place in enumerate(drawing.places):
        checkpoint()
        try:
            if not patches.is_within_any(place.path, hidden):
                zone = load_zone(place)
                zone.require_points()
                found[index] = zone
        except CgnsError as error:
            drawing.problems.append(f"zone {place.node.name} is not drawn: {error.cause}")
    return found


def _zones_within_budget(drawing: Drawing, visible: dict[int, Zone]) -> set[int]:
    """The zones to draw in full. The others are drawn as outlines, to stay within the memory limit."""
    needed = sum(map(budget.bytes_to_draw, visible.values()))
    limit = budget.memory_limit()
    chosen = drawing.view.chosen
    if needed <= limit and chosen is None:
        return set(visible)
    wanted = patches.with_family_members(drawing.root, chosen or ())
    parent_zones = patches.by_zone(wanted)
    in_full = {
        index
        for index, zone in visible.items()
        if zone.path in parent_zones or patches.is_within_any(zone.path, wanted)
    }
    if len(in_full) < len(visible):
        cost = f"needs about {needed / 1e9:.1f} GB, more than" if needed > limit else "does not fit in"
        which = f"{len(visible) - len(in_full):,} of {len(visible):,} zones are outlines"
        drawing.problems.insert(0, f"drawing the whole mesh {cost} the available memory, so {which}")
    return in_full


def _paint(drawing: Drawing, previous: Drawing | None) -> None:
    view, geometries = drawing.view, drawing.geometries
    curved = sum(geometry.skin.curved_faces for geometry in geometries.values())
    drawing.segments = budget.segments_for(curved, view.segments)
    if view.segments and drawing.segments < view.segments:
        drawing.problems.append(f"there is memory for only {drawing.segments} segments per curved edge")
    bar = _read_values(drawing, previous)
    legend = Legend(drawing.places, geometries, view.grouping, drawing.hidden, view.isolated)
    axes = list(_block_axes(drawing)) if view.block_axes else []
    drawing.parts = list(_zone_parts(drawing, legend, bar[0] if bar else None))
    drawing.parts += [part for arrow in axes for part in parts_of(arrow, view.offsets, {})]
    unchanged = previous and same_parts(previous.parts, drawing.parts)
    drawing.layer = Layer(
        previous.layer.batches if previous and unchanged else merge(drawing.parts),
        labels_of(axes, view.offsets) or (),
        [] if bar else legend.entries(),
        [bar] if bar else [],
        drawing.problems,
        None if view.isolated else drawing.body,
    )
    drawing.samples = previous.samples if previous and unchanged else drawing.layer.samples()


def _read_values(drawing: Drawing, previous: Drawing | None) -> tuple[ColourScale, bool] | None:
    colouring = drawing.view.colouring
    if colouring is None:
        return None
    before = previous.view.colouring if previous and previous.root is drawing.root else None
    known = previous.values if previous and before and before.values_of == colouring.values_of else {}
    arrays = []
    for index, geometry in steps(list(drawing.geometries.items())):
        try:
            found = known[index] if index in known else list(colouring.values_of(geometry.zone.place))
            for values in found:
                require_matching_size(geometry.zone, values)
            drawing.values[index] = found
            arrays += [values.values for values in found]
        except CgnsError as error:
            drawing.problems.append(f"zone {geometry.zone.place.node.name} is not coloured: {error.cause}")
    if drawing.geometries and not arrays and len(drawing.values) == len(drawing.geometries):
        drawing.problems.append(f"nothing that is drawn has values of {colouring.scale.title}")
    return with_limits(colouring.scale, arrays) if arrays else None


def _zone_parts(drawing: Drawing, legend: Legend, scale: ColourScale | None) -> Iterator[StyledPart]:
    view, z_orders = drawing.view, _z_orders(drawing)
    partial = any(
        values.region and not values.region.whole for found in drawing.values.values() for values in found
    )
    particles = any(is_particles(geometry.zone.place) for geometry in drawing.geometries.values())
    for index, geometry in drawing.geometries.items():
        checkpoint()
        offset = view.offsets.get(geometry.zone.path)
        painter = ZonePainter(
            view, drawing.segments, index, z_orders[index], offset, drawing.surroundings(index)
        )
        if drawing.is_sliced:
            yield from painter.context(geometry, None if scale else legend.colours(index))
            if (cut := drawing.slices.get(index)) and scale:
                yield from painter.slice_by_values(geometry, cut, drawing.values.get(index, ()), scale)
            elif cut:
                yield from painter.slice_by_zone(geometry, cut, legend.colours(index))
            yield from painter.slice_edges(cut) if cut else ()
        elif scale:
            yield from painter.by_values(geometry, drawing.values.get(index, ()), scale, partial or particles)
        else:
            yield from painter.by_patch(geometry, legend.colours(index), particles)
        yield from painter.decorations(geometry)
    for index, segments in drawing.outlined.items():
        offset = view.offsets.get(drawing.places[index].path)
        yield StyledPart(
            tessellate_linear(segments).finite_only(),
            Material(size=1.5),
            palette.packed(palette.OUTLINE),
            offset=offset,
        )


def _z_orders(drawing: Drawing) -> dict[int, int]:
    """The z-order of each zone. Where zones overlap, as overset zones do, the smaller zone is in front."""

    def size(index: int) -> float:
        tessellations = [
            tessellation
            for tessellation in drawing.geometries[index].skin.tessellations(drawing.segments)
            if len(tessellation)
        ]
        return float(
            max(
                ((tessellation.bounds[1] - tessellation.bounds[0]).sum() for tessellation in tessellations),
                default=0,
            )
        )

    sizes = _map_zones(size, {index: geometry.zone for index, geometry in drawing.geometries.items()})
    return {index: z_order for z_order, index in enumerate(sorted(sizes, key=lambda index: -sizes[index]))}


def _block_axes(drawing: Drawing) -> Iterator[Drawable]:
    blocks = [
        geometry.zone for geometry in drawing.geometries.values() if isinstance(geometry.zone, StructuredZone)
    ]
    for zone in blocks:
        yield from block_axes(zone, len(blocks) <= _MAX_LABELLED_BLOCKS)
