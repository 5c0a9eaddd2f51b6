"""Version 4 of the official CGNS library, and so every solver that is built on it."""

from cgnsview.readers import common, cures, regrouping, spare_rows
from cgnsview.readers.detections import versions
from cgnsview.readers.profile import Evidence, Outcome, Profile, Requirement

TITLE = "CGNS library 4"


def _expects_offsets(version: float) -> bool:
    """Release 3.4.0 introduced the offsets, and 3.4.1 took them back."""
    return version == 3.4 or version >= 4


PROFILE = Profile(
    "cgns4",
    TITLE,
    "CGNS 4.5",
    Evidence.RUN,
    "Choose this for a current solver that has no profile. The library parses the whole tree when it opens a "
    "file, so one node that it does not accept bars the whole file. A plain `check` reports those nodes too.",
    [
        Requirement(
            "version",
            Outcome.REFUSES,
            versions.version_from(5),
            f"{TITLE} opens no file of version 5 or later",
            [regrouping.VERSION_4],
        ),
        *common.early_version(TITLE),
        common.block_dimension(TITLE),
        spare_rows.requirement(TITLE),
        Requirement(
            "missing-offsets",
            Outcome.MISREADS,
            versions.missing_offsets(_expects_offsets),
            "For this version, the library does not compute the offsets that a file lacks",
            [cures.LAYOUT_4],
        ),
        Requirement(
            "unexpected-offsets",
            Outcome.CRASHES,
            versions.unexpected_offsets(_expects_offsets),
            "For this version, the library expects each polygon and polyhedron to begin with its length",
            [cures.LAYOUT_4],
        ),
    ],
)
