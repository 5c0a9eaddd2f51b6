"""Recognises the components of points, vectors and tensors by their names, such as VelocityX or TAU_XY."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto

from cgnsview.sids.data_names import DATA_NAMES
from cgnsview.tree.place import Place

# Cassiopee puts the direction of a gradient first. A mean or a time level may follow the last direction.
_COMPONENT = re.compile(
    r"(?:(?P<prefix>grad)(?P<first>[xyz]))?(?P<stem>.*?)"
    r"(?:(?P<last>(?<![A-Z])[XYZ]{1,2}|(?<=[_ .])[xyz]{1,2})(?P<suffix>\d*|[_ .].*|[A-Z][a-z].*))?",
    re.DOTALL,
)
_PSEUDOVECTOR = re.compile(
    r"vorticity|moment(?!um|_center)|torque|magnetic|angular|omega|rotation_?rate|curl", re.I
)
_POINTS = ("coordinate", "moment_center")
# These are parts of the mesh's motion, so they grow with it.
_SCALED = re.compile(r"(grid|mesh)_?velocity|displacement", re.I)


class QuantityKind(Enum):
    POINT = auto()
    VECTOR = auto()  # Tensors too.
    PSEUDOVECTOR = auto()
    MESH_MOTION = auto()
    # The angles between a vector and the axes.
    DIRECTION_ANGLES = auto()


@dataclass
class Components:
    """The arrays of one quantity, by the axes of each: (0, 1) for ReynoldsStressXY."""

    # The text before the first axis letter, between the two groups of letters, and after the last.
    prefix: str
    stem: str
    suffix: str
    lower_case: bool
    arrays: dict[tuple[int, ...], Place] = field(default_factory=dict)

    @property
    def rank(self) -> int:
        return len(next(iter(self.arrays)))

    @property
    def is_standard(self) -> bool:
        return next(iter(self.arrays.values())).node.name in DATA_NAMES

    @property
    def kind(self) -> QuantityKind:
        if self.stem.lower() in _POINTS and self.rank == 1 and not self.prefix:
            return QuantityKind.POINT
        if self.stem == "VelocityAngle" and self.is_standard:
            return QuantityKind.DIRECTION_ANGLES
        if _PSEUDOVECTOR.search(self.stem) and self.rank > len(self.prefix[:1]):
            return QuantityKind.PSEUDOVECTOR
        return QuantityKind.MESH_MOTION if _SCALED.search(self.stem) else QuantityKind.VECTOR

    def name(self, axes: tuple[int, ...]) -> str:
        letters = "".join("xyz"[axis] for axis in axes)
        first, last = (letters[0], letters[1:]) if self.prefix else ("", letters)
        return f"{self.prefix}{first}{self.stem}{last if self.lower_case else last.upper()}{self.suffix}"


def components_in(holder: Place) -> list[Components]:
    """The quantities among the arrays of `holder`. A lone array needs a standard name to be a component."""
    found: dict[tuple[str, str, str, bool, int], Components] = {}
    for array in holder.children("DataArray_t"):
        data, match = array.node.data, _COMPONENT.fullmatch(array.node.name)
        if data is None or data.dtype.kind not in "fc" or match is None:
            continue
        parts = match.groupdict("")
        if axes := tuple("xyz".index(letter) for letter in (parts["first"] + parts["last"]).lower()):
            text = parts["prefix"], parts["stem"], parts["suffix"], parts["last"].islower()
            found.setdefault((*text, len(axes)), Components(*text)).arrays[axes] = array
    return [each for each in found.values() if len(each.arrays) > 1 or each.is_standard]
