"""SU2's finite-volume solvers."""

from cgnsview.readers import cures
from cgnsview.readers.detections import zones
from cgnsview.readers.profile import Evidence, Outcome, Profile, Requirement

PROFILE = Profile(
    "su2",
    "SU2",
    "SU2 8",
    Evidence.READ,
    "SU2 takes one unstructured zone.",
    [
        Requirement(
            "several-bases",
            Outcome.REFUSES,
            zones.several_bases,
            "SU2 takes only one base",
            [cures.FIRST_BASE],
        ),
        Requirement(
            "several-zones",
            Outcome.REFUSES,
            zones.several_zones,
            "SU2 takes only one zone",
            [cures.MERGE_ZONES],
        ),
        Requirement(
            "structured-zone",
            Outcome.REFUSES,
            zones.structured_zone,
            "SU2 takes only unstructured zones",
            [cures.UNSTRUCTURED],
        ),
    ],
)
