"""Findings that the engine raises itself, when a rule could not finish."""

from collections.abc import Iterable

from cgnsview.checks.rule import Severity, Violation, rule
from cgnsview.tree.node import ROOT_LABEL
from cgnsview.tree.place import Place

UNUSABLE_DATA = "unusable-data"
CHECK_FAILED = "check-failed"


@rule(UNUSABLE_DATA, Severity.ERROR, ROOT_LABEL)
def unusable_data(place: Place) -> Iterable[Violation]:
    """Data cannot be read or interpreted, and no other rule reports the cause.

    The checks that need this data were skipped. If the file is damaged or truncated, write or copy the file
    again.
    """
    return ()


@rule(CHECK_FAILED, Severity.WARNING, ROOT_LABEL)
def check_failed(place: Place) -> Iterable[Violation]:
    """A rule stopped, for lack of memory or because of a bug in cgnsview.

    The file may be valid, but that rule has not checked it. To report a bug,
    run `cgnsview check` with CGNSVIEW_DEBUG=1 in the environment, which shows where it happened.
    """
    return ()
