"""Version 3 of the official CGNS library, and so every solver that is built on it."""

from cgnsview.readers import common, cures, spare_rows
from cgnsview.readers.detections import versions
from cgnsview.readers.profile import Evidence, Outcome, Profile, Requirement

TITLE = "CGNS library 3"

PROFILE = Profile(
    "cgns3",
    TITLE,
    "CGNS 3.4.0, with 32-bit indices",
    Evidence.RUN,
    "Choose this for a solver that has no profile and was built before about 2020, or on Debian 12's "
    "library. A file that had to be converted gets version 3.3, which the earlier 3.x releases read too.",
    [
        common.version_3(TITLE),
        common.narrow_indices(TITLE),
        *common.early_version(TITLE),
        common.block_dimension(TITLE),
        spare_rows.requirement(TITLE),
        Requirement(
            "missing-offsets",
            Outcome.MISREADS,
            versions.missing_offsets(lambda version: 3.4 <= version < 4),
            "From version 3.4 on, the library does not compute the offsets that a file lacks",
            [cures.LAYOUT_3],
        ),
        Requirement(
            "unexpected-offsets",
            Outcome.CRASHES,
            versions.unexpected_offsets(common.expects_offsets_in_3_4),
            "Below version 3.4, the library expects each polygon and polyhedron to begin with its length",
            [cures.LAYOUT_3],
        ),
    ],
)
