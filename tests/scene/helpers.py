from dataclasses import replace

import numpy as np

from cgnsview.scene.compose.identify import identify
from cgnsview.scene.render.camera import Camera, view_rotation
from cgnsview.scene.render.picking import hit_at
from cgnsview.scene.style import palette
from cgnsview.sids import build


def tree_with(*children):
    return build.tree(build.base("Base", 3, 3, *children))


def corners(layer, count=3):
    """The triangles, segments or points of a layer in the file's coordinates, as (n, count, 3)."""
    batches = [batch for batch in layer.batches if batch.cells.shape[1] == count]
    return np.concatenate(
        [np.empty((0, count, 3)), *(b.positions[b.cells] * b.size + b.origin for b in batches)]
    )


def areas(triangles):
    return np.linalg.norm(np.cross(*(triangles[:, 1:] - triangles[:, :1]).transpose(1, 0, 2)), axis=1) / 2


def area(layer, colour=None):
    """Of all the faces, or of those in one colour."""
    painted = [batch.scalars[batch.cells[:, 0]] for batch in layer.batches if batch.cells.shape[1] == 3]
    chosen = np.concatenate([[], *painted]) == palette.packed(colour) if colour else slice(None)
    return round(float(areas(corners(layer))[chosen].sum()), 4)


def legend(layer):
    return {entry.name: entry.colour for entry in layer.legend}


def pick(drawing, point, view):
    """What a click on `point` finds, looking from the direction `view`."""
    hit = hit_at(drawing.layer.batches, Camera(np.array(point, float), view_rotation(view), 5.0), 0, 0, 0.005)
    return hit and identify(drawing, hit)


def is_shade_of(pixels, colour):
    """Where pixels, with a last axis of red, green and blue, are `colour` in some light."""
    pixels, wanted = np.asarray(pixels, float)[..., :3] / 255, np.array(palette.fractions(colour))
    light = pixels @ wanted / (wanted @ wanted)
    return (light > 0.5) & (np.abs(pixels - light[..., None] * wanted).max(axis=-1) < 0.035)


def body_in_a_box(wall="BCWall", far="BCFarfield", names=("Skin", "Outer")):
    """A square bar, 2 by 2 and 5 long in z, in a square far field of side 20. Two blocks go round it."""
    corners = np.array([(1, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)], float)

    def block(name, other, ring):
        flat = np.array([1, 3, 10])[:, None, None] * ring
        points = np.empty((3, 3, 6, 3))
        points[..., :2], points[..., 2] = flat[:, :, None], np.arange(6)
        bcs = build.zone_bc(
            build.bc(names[0], wall, build.point_range([1, 1, 1], [1, 3, 6])),
            build.bc(names[1], far, build.point_range([3, 1, 1], [3, 3, 6])),
            build.bc("Top", far, build.point_range([1, 1, 6], [3, 3, 6])),
            build.bc("Root", "BCSymmetryPlane", build.point_range([1, 1, 1], [3, 3, 1])),
        )
        interfaces = [
            build.one_to_one(f"J{own}", other, ([1, own, 1], [3, own, 6]), ([1, 4 - own, 1], [3, 4 - own, 6]))
            for own in (1, 3)
        ]
        return build.structured_zone(name, points, bcs, build.connectivity(*interfaces))

    return tree_with(block("A", "B", corners[:3]), block("B", "A", corners[2:]))


def opaque_area(layer):
    return area(replace(layer, batches=[batch for batch in layer.batches if batch.material.opacity == 1]))
