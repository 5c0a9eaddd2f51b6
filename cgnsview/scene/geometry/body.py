"""Finds the body of an external flow, and the patches round it that would hide it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from cgnsview.scene.geometry.zone_geometry import HOLE, ZoneGeometry
from cgnsview.sids import views
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint

# Walls are a body if they span less than this fraction of the mesh along two axes.
_SMALL = 0.6
# The least room on each side of a body without a far field, as a fraction of the mesh.
_CLEARANCE = 0.02
# A mesh or a patch is flat along an axis if it is thinner than this fraction of its length.
_FLAT = 0.02
_MAX_POINTS = 40_000


class PatchRole(Enum):
    WALL = auto()
    FAR_FIELD = auto()
    SYMMETRY = auto()
    OPENING = auto()
    UNKNOWN = auto()


# Searched for in the BC type, and then in the names of the family and the patch.
_ROLE_WORDS = {
    PatchRole.FAR_FIELD: re.compile(r"far[-_ ]?field|(?<![a-z])far(?![a-z])|free[-_ ]?stream"),
    PatchRole.SYMMETRY: re.compile(r"symmetr|(?<![a-z])symm?(?![a-z])|periodic"),
    PatchRole.OPENING: re.compile(r"inflow|outflow|inlet|outlet|extrapolate"),
    PatchRole.WALL: re.compile(r"wall|(?<![a-z])wing|body|airfoil|aerofoil|blade|fuselage|hull"),
}


@dataclass(frozen=True, eq=False)
class Body:
    """Walls that the rest of the boundary encloses."""

    # A sample of its points, which includes the extremes along each axis.
    points: np.ndarray
    # By zone index, the owners (see `ZoneGeometry.owners`) that surround the body, with their roles.
    surroundings: Mapping[int, Mapping[int, PatchRole]]
    # For each axis, the sign that a view direction needs to be in front of the symmetry planes, or 0.
    open_side: np.ndarray


@dataclass(frozen=True, eq=False)
class _Patch:
    zone: int
    owner: int
    role: PatchRole
    group: str
    points: np.ndarray
    box: np.ndarray


def role_of(patch: Place) -> PatchRole:
    """What a BC or section is for. Many writers state no BC type, so the names count too."""
    bc_type = views.bc_type(patch) if patch.node.label == "BC_t" else ""
    for text in (bc_type, views.family_of(patch) or "", patch.node.name):
        for role, words in _ROLE_WORDS.items():
            if words.search(text.lower()):
                return role
    return PatchRole.UNKNOWN


def find_body(geometries: Mapping[int, ZoneGeometry]) -> Body | None:
    """The body, or None for an internal flow, where the walls are the outside of the mesh."""
    roles = {index: list(map(role_of, geometry.patches)) for index, geometry in geometries.items()}
    if not any(PatchRole.WALL in found or PatchRole.FAR_FIELD in found for found in roles.values()):
        return None
    patches = []
    for index, geometry in geometries.items():
        checkpoint()
        for owner, (points, box) in geometry.owner_samples().items():
            place = geometry.patches[owner] if owner >= 0 else None
            role = roles[index][owner] if place else PatchRole.UNKNOWN
            group = views.family_of(place) or place.node.name if place else ""
            if owner != HOLE:
                patches.append(_Patch(index, owner, role, group, points, box))
    if not patches or not (walls := _enclosed_walls(patches)):
        return None
    box, mesh_size = _box_of(walls), np.ptp(_box_of(patches), axis=0)
    # A flat mesh is seen from the front, where nothing hides the body.
    is_flat = mesh_size.min() < _FLAT * mesh_size.max()
    surroundings: dict[int, dict[int, PatchRole]] = {}
    for patch in () if is_flat else patches:
        if geometries[patch.zone].zone.cell_dimension > 1 and _surrounds(patch, box):
            is_cell = geometries[patch.zone].zone.cell_dimension < 3 and patch.role is PatchRole.UNKNOWN
            if not is_cell:
                surroundings.setdefault(patch.zone, {})[patch.owner] = patch.role
    points = np.concatenate([wall.points for wall in walls])
    extremes = points[[*points.argmin(axis=0), *points.argmax(axis=0)]]
    sample = np.concatenate([points[:: len(points) // _MAX_POINTS + 1], extremes])
    return Body(sample, surroundings, _open_side(patches, box))


def _enclosed_walls(patches: Sequence[_Patch]) -> list[_Patch]:
    def with_role(role: PatchRole) -> list[_Patch]:
        return [patch for patch in patches if patch.role is role]

    def is_small(members: Iterable[_Patch]) -> bool:
        size = np.ptp(_box_of(members), axis=0)
        return bool(size.any() and np.count_nonzero(size < _SMALL * mesh_size) >= 2)

    mesh = _box_of(patches)
    mesh_size = np.ptp(mesh, axis=0)
    walls, far_field = with_role(PatchRole.WALL), with_role(PatchRole.FAR_FIELD)
    if walls and is_small(walls):
        # A small wall on the outside of a duct is no body. A symmetry plane stands for the missing side.
        box, margin = _box_of(walls), _CLEARANCE * mesh_size
        clear_axes = np.count_nonzero((box[0] > mesh[0] + margin) & (box[1] < mesh[1] - margin))
        if far_field or clear_axes >= (1 if with_role(PatchRole.SYMMETRY) else 2):
            return walls
    if not far_field:
        return []
    # The ground is a wall too, and a body may have a BC of no known type, or none at all.
    groups: dict[str, list[_Patch]] = {}
    for patch in walls or with_role(PatchRole.UNKNOWN):
        groups.setdefault(patch.group, []).append(patch)
    if small := [patch for members in groups.values() if is_small(members) for patch in members]:
        return small
    return walls if walls and _contains(_box_of(far_field), _box_of(walls), 0.01) else []


def _surrounds(patch: _Patch, body: np.ndarray) -> bool:
    """A patch within the body's box, such as an engine's intake, is a part of the body."""
    if patch.role is PatchRole.WALL:
        return False
    return patch.role in (PatchRole.FAR_FIELD, PatchRole.SYMMETRY) or not _contains(body, patch.box, 0.02)


def _open_side(patches: Sequence[_Patch], body: np.ndarray) -> np.ndarray:
    """Symmetry planes on both sides of the body cancel each other."""
    sides = set()
    for patch in patches:
        size = np.ptp(patch.box, axis=0)
        axis = int(size.argmin())
        if patch.role is PatchRole.SYMMETRY and size[axis] < _FLAT * size.max():
            sides.add((axis, np.sign(body[:, axis].mean() - patch.box[0, axis])))
    signs = np.zeros(3)
    for axis, sign in sides:
        signs[axis] += sign
    return signs


def _box_of(patches: Iterable[_Patch]) -> np.ndarray:
    corners = np.concatenate([patch.box for patch in patches])
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def _contains(outer: np.ndarray, inner: np.ndarray, tolerance: float) -> bool:
    margin = tolerance * np.ptp(outer, axis=0).max()
    return bool((inner[0] >= outer[0] - margin).all() and (inner[1] <= outer[1] + margin).all())
