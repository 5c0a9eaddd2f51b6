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
