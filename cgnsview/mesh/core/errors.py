"""Issues found while reading a zone, and the error raised when its geometry cannot be used."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from cgnsview.tree.errors import CgnsError


class ReadIssueKind(StrEnum):
    UNREADABLE = "unreadable"
    # Zones and their coordinates.
    ZONE_SIZE = "zone-size"
    NO_COORDINATES = "no-coordinates"
    COORDINATE_NAMES = "coordinate-names"
    COORDINATE_SHAPE = "coordinate-shape"
    # Sections.
    ELEMENT_TYPE = "element-type"
    OLD_TYPE_CODE = "old-type-code"
    ELEMENT_RANGE = "element-range"
    NO_CONNECTIVITY = "no-connectivity"
    CONNECTIVITY_LENGTH = "connectivity-length"
    MIXED_TYPE = "mixed-type"
    OFFSETS = "offsets"
    VERTEX_ID = "vertex-id"
    FACE_NUMBER = "face-number"
    TOO_FEW_ENTRIES = "too-few-entries"
    ONLY_PARENTS = "only-parents"
    PARENTS = "parents"
    # Sections and point sets.
    ZERO_BASED = "zero-based"
    # Point sets.
    NO_POINT_SET = "no-point-set"
    POINT_SET_SHAPE = "point-set-shape"
    OUT_OF_RANGE = "out-of-range"
    WRONG_LOCATION = "wrong-location"
    NO_DONOR = "no-donor"


@dataclass(frozen=True, eq=False)
class ReadIssue:
    """One departure from the standard, however many entries it affects.

    `message` says what was found and what was expected. `child` is the path of the faulty node, relative to
    the section, the zone or the owner of the point set. `data_lost` is False if the meaning was clear and
    everything could be read. `numbers` are the affected elements, and `entry` is the flat position of the
    first bad value in `child`.
    """

    cause: ReadIssueKind
    message: str
    child: str = ""
    lost: bool = True
    numbers: np.ndarray | None = None
    entry: int | None = None


class MeshError(CgnsError):
    """The geometry of a zone, or of a part of it, cannot be read."""

    def __init__(self, issue: ReadIssue, path: str | None = None) -> None:
        super().__init__(issue.message, path=path)
        self.issue = issue
