"""Examples of the Transform operations, for the sweep and for the quick tests."""

import numpy as np

import cgnsview
from cgnsview.mesh.zones.loading import load_zone, zones
from cgnsview.sids import build, units, views
from cgnsview.tree import edits
from cgnsview.tree.errors import CgnsError
from tests.operations.invariants import Example, boundary_areas, volumes

_COS, _SIN = np.cos(np.radians(30)), np.sin(np.radians(30))
_ABOUT_Z = np.array([[_COS, -_SIN, 0], [_SIN, _COS, 0], [0, 0, 1]])


def _bounds(root):
    try:
        points = np.concatenate([np.empty((0, 3)), *(load_zone(zone).points() for zone in zones(root))])
    except CgnsError:
        return np.zeros((2, 3))
    return np.array([points.min(axis=0), points.max(axis=0)]) if len(points) else np.zeros((2, 3))


def _to_inches(root):
    stated = {getattr(units.units_of(zone), "value", {}).get("Length") for zone in zones(root)}
    return {"unit": "Inch"} if stated == {"Meter"} else {"unit": "Inch", "from_unit": "Meter"}


def _is_2d(root):
    return all((views.base_dimensions(zone) or (3, 3))[0] == 2 for zone in zones(root))


def _extruded_sizes(before, after):
    """For a plane mesh, areas become volumes and lengths become areas."""
    if np.ptp(_bounds(before), axis=0).min() > 0:
        return []
    old, new = boundary_areas(before), boundary_areas(after)
    pairs = {key: (area / 2, new[key]) for key, area in old.items() if key[0] != "type"}
    pairs["volume"] = volumes(before)[2] / 2, volumes(after)[3]
    pairs["ends"] = 2 * volumes(before)[2], new["name", "Front"] + new["name", "Back"]
    return [
        f"{key} is {got}, not {wanted}" for key, (wanted, got) in pairs.items() if not np.isclose(got, wanted)
    ]


def _unless_mislabelled(root, arguments):
    """Elements that are declared as another type have no meaningful volume to compare."""
    return None if any(f.rule == "mislabelled-element-type" for f in cgnsview.check(root)) else arguments


def _straightened(root):
    """Each block has the coordinates of a sheared lattice, so that coarsening cuts no corners."""
    shear = np.array([[1, 0.25, 0], [0, 2, 0.5], [0.125, 0, 1.5]])
    for place in zones(root):
        zone = load_zone(place)
        if zone.structured and zone.has_points:
            points = np.moveaxis(np.indices(zone.shape), 0, -1) @ shear[: len(zone.shape)]
            physical = (views.base_dimensions(place) or (3, 3))[1]
            root = edits.put(root, place.path, build.grid(points[..., :physical]))
    return root


class _AtLowestX:
    """Mirrors in the plane that touches the mesh, and remembers it for the way back."""

    def arguments(self, root):
        self.position = float(_bounds(root)[0, 0])
        return _unless_mislabelled(root, {"axis": "x", "position": self.position})

    def origin(self, points):
        return np.column_stack([self.position + abs(points[:, 0] - self.position), points[:, 1:]])


class _QuarterTurns:
    """Four copies about the edge of the bounding box."""

    def arguments(self, root):
        self.center = _bounds(root)[0]
        return {"axis": "z", "degrees": 90, "center": self.center}


_lowest = _AtLowestX()
_FIELDS = ("vertex field", "cell field", "BC data")

EXAMPLES = [
    Example(
        "scale",
        {"factor": 2.5},
        length_factor=2.5,
        origin=lambda p: p / 2.5,
        inverse=[("scale", {"factor": 0.4})],
    ),
    Example(
        "translate",
        {"shift": (0.5, -0.25, 0)},
        origin=lambda p: p - (0.5, -0.25, 0),
        inverse=[("translate", {"shift": (-0.5, 0.25, 0)})],
    ),
    Example(
        "rotate",
        {"axis": "z", "degrees": 30},
        origin=lambda p: p @ _ABOUT_Z,
        inverse=[("rotate", {"axis": "z", "degrees": -30})],
    ),
    Example(
        "mirror",
        lambda root: _unless_mislabelled(root, {"axis": "x"}),
        origin=lambda p: p * (-1, 1, 1),
        inverse=[("mirror", {"axis": "x"})],
    ),
    Example(
        "to_unit",
        _to_inches,
        length_factor=1 / 0.0254,
        origin=lambda p: p * 0.0254,
        inverse=[("to_unit", {"unit": "Meter", "from_unit": "Inch"})],
    ),
    # A coarse mesh cuts the corners of a curved one, and a warning names the cells that fold there.
    Example("coarsen", unchecked=("volume", "areas", "cell field"), allowed_errors=("twisted-cell",)),
    # Straightened blocks keep their sizes and their means. They no longer meet at their interfaces.
    Example("coarsen", prepare=_straightened, allowed_errors=("interface-gap",)),
    Example("add_mirror_image", _lowest.arguments, copies=2, origin=_lowest.origin, unchecked=("areas",)),
    Example("add_rotated_copies", _QuarterTurns().arguments, copies=4, unchecked=("areas", *_FIELDS)),
    Example(
        "extrude",
        lambda root: {"layers": 3, "depth": 0.5} if _is_2d(root) else None,
        unchecked=("volume", "areas", *_FIELDS),
        extra=_extruded_sizes,
    ),
]
