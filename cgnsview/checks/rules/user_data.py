"""The rule on the point sets of user-defined data."""

from collections.abc import Iterator

from cgnsview.checks.helpers.patches import is_interpolation_data, own_point_set, patch_of
from cgnsview.checks.rule import Severity, Violation, ZonePart, rule
from cgnsview.checks.wording import sentence
from cgnsview.mesh.core.errors import ReadIssueKind
from cgnsview.tree.place import Place, join

_CAUSES = (ReadIssueKind.OUT_OF_RANGE, ReadIssueKind.POINT_SET_SHAPE, ReadIssueKind.ZERO_BASED)


@rule("bad-user-data-point-set", Severity.WARNING, "UserDefinedData_t", needs=ZonePart.ELEMENTS)
def bad_user_data_point_set(place: Place) -> Iterator[Violation]:
    """The PointRange or PointList of a UserDefinedData_t does not fit its zone.

    By the standard, such a point set indexes the enclosing zone, at the node's own GridLocation. The finding
    is a warning, because only the program that wrote the data reads it.
    """
    if own_point_set(place) is None or any(is_interpolation_data(each.node) for each in place.lineage()):
        return
    for issue in patch_of(place).issues:
        # A wrong shape with only one possible meaning is harmless here.
        if issue.cause in _CAUSES and (issue.lost or issue.cause is ReadIssueKind.ZERO_BASED):
            message = f"{sentence(issue.message)}; correct the indices or GridLocation"
            yield Violation(message, join(place.path, issue.child), entry=issue.entry)
            return
