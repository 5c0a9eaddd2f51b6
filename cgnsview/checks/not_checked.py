"""Groups the checks that could not be made by what blocks them, for `check` and the Problems panel."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from cgnsview.checks.report import Blocker, SkippedCheck
from cgnsview.checks.wording import listed
from cgnsview.tree.text import counted


@dataclass(eq=False)
class BlockedChecks:
    """The checks that the findings of the same rules block. `paths` has the nodes of each skipped rule."""

    certain: bool
    # A dictionary serves as an ordered set.
    blockers: dict[Blocker, None] = field(default_factory=dict)
    paths: dict[str, list[str]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        """For instance "34 checks, blocked by wrong-cell-count at /Base/Zone"."""
        checks = counted(sum(map(len, self.paths.values())), "check")
        if not self.blockers:
            return f"{checks}, for which the file lacks usable data"
        rules = listed(list(dict.fromkeys(each.rule for each in self.blockers)))
        first, *others = dict.fromkeys(each.path for each in self.blockers)
        more = f" and {counted(len(others), 'other node')}" if others else ""
        return f"{checks}, {'' if self.certain else 'probably '}blocked by {rules} at {first}{more}"


def by_blocker(skipped: Iterable[SkippedCheck]) -> list[BlockedChecks]:
    groups: dict[frozenset[str], BlockedChecks] = {}
    for check in skipped:
        group = groups.setdefault(frozenset(each.rule for each in check.blockers), BlockedChecks(False))
        group.certain |= check.certain
        group.blockers.update(dict.fromkeys(check.blockers))
        group.paths.setdefault(check.rule, []).append(check.path)
    return list(groups.values())
