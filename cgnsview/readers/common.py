"""Requirements that several readers share, mostly because they are built on the same CGNS library."""

from cgnsview.readers import cures, reforms, regrouping
from cgnsview.readers.detections import dimensions, named_faces, versions
from cgnsview.readers.profile import Outcome, Requirement


def expects_offsets_in_3_4(version: float) -> bool:
    return version >= 3.4


def version_3(title: str) -> Requirement:
    return Requirement(
        "version",
        Outcome.REFUSES,
        versions.version_from(4),
        f"{title} opens no file of version 4 or later",
        [cures.LAYOUT_3],
    )


def narrow_indices(title: str) -> Requirement:
    return Requirement(
        "64-bit-indices",
        Outcome.REFUSES,
        versions.wide_mixed_sections,
        f"{title} opens such a file, but then fails to read these sections",
        [cures.INDICES_32],
    )


def base_dimension(title: str, outcome: Outcome = Outcome.MISREADS) -> Requirement:
    return Requirement(
        "base-dimension",
        outcome,
        dimensions.not_of_base_dimension,
        f"{title} takes the dimension of the cells from the base",
        [regrouping.BASES_BY_DIMENSION],
    )


def block_dimension(title: str) -> Requirement:
    return Requirement(
        "block-dimension",
        Outcome.REFUSES,
        dimensions.block_not_of_base_dimension,
        f"{title} needs as many indices as the base has cell dimensions",
        [regrouping.BASES_BY_DIMENSION],
    )


def early_version(title: str) -> list[Requirement]:
    return [
        Requirement(
            "early-version",
            Outcome.REFUSES,
            versions.types_later_than_version,
            f"{title} needs version 3.0 or later for these types",
            [regrouping.CURRENT_VERSION],
        ),
        Requirement(
            "version-1-bcs",
            Outcome.MISREADS,
            versions.locations_later_than_version,
            f"{title} ignores the GridLocation in such a file, and takes the numbers for vertices",
            [regrouping.CURRENT_VERSION],
        ),
    ]


def forward_face_ranges(title: str, outcome: Outcome) -> Requirement:
    return Requirement(
        "backward-range",
        outcome,
        named_faces.boundaries_where(
            named_faces.runs_backward,
            "has a range that runs backward",
            "have ranges that run backward",
            "Unstructured",
        ),
        f"{title} needs the lower element number first",
        [reforms.POINT_LISTS, cures.FACE_BCS],
    )
