"""Names the likely blockers of the checks that a rule gave up on without saying why."""

from collections.abc import Iterator, Sequence

from cgnsview.checks.report import Blocker, DetailedFinding, SkippedCheck, lineage
from cgnsview.checks.rule import Severity
from cgnsview.mesh.regions.locate import find_donor
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place

# For each path, the first finding of each rule.
_ByPath = dict[str, dict[str, Blocker]]


def with_blockers(
    root: Node, skipped: Sequence[SkippedCheck], findings: Sequence[DetailedFinding]
) -> list[SkippedCheck]:
    """The checks that were really not made, each with the nearest findings if it had no blocker."""
    if not skipped:
        return []
    # A rule skips the second side of an interface when it reports both sides at the first.
    reported = {(finding.rule, path) for finding in findings for path in finding.also_at}
    errors, warnings = (_FindingIndex(findings, each) for each in (Severity.ERROR, Severity.WARNING))
    explained = []
    for check in skipped:
        if check.blockers:
            explained.append(check)
        elif (check.rule, check.path) not in reported:
            nearest = next(filter(None, _candidates(Place(root), check.path, errors, warnings)), ())
            explained.append(check._replace(blockers=nearest, certain=False))
    return explained


class _FindingIndex:
    def __init__(self, findings: Sequence[DetailedFinding], severity: Severity) -> None:
        self._at: _ByPath = {}
        self._below: _ByPath = {}
        for finding in (each for each in findings if each.severity is severity and not each.pattern):
            for path in finding.paths:
                self._at.setdefault(path, {}).setdefault(finding.rule, finding.blocker)
                for above in lineage(path):
                    self._below.setdefault(above, {}).setdefault(finding.rule, finding.blocker)

    def within(self, path: str) -> tuple[Blocker, ...]:
        return tuple(self._below.get(path, {}).values())

    def above(self, path: str) -> tuple[Blocker, ...]:
        return tuple(each for above in lineage(path) for each in self._at.get(above, {}).values())


def _candidates(
    root: Place, path: str, errors: _FindingIndex, warnings: _FindingIndex
) -> Iterator[tuple[Blocker, ...]]:
    """Groups of findings, from the most likely to the least likely."""
    yield errors.within(path)
    yield errors.above(path)
    place = root.find(path) or root
    zone, interface = place.enclosing("Zone_t"), place.enclosing(*INTERFACE_LABELS)
    scopes = [each.path for each in (zone, interface and find_donor(interface)) if each]
    yield from map(errors.within, scopes)
    yield from map(warnings.within, [path, *scopes])
    yield errors.within("/")
