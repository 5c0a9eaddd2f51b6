"""Findings, and the report that indexes them by path for the badges of the tree."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from cgnsview.checks.rule import Fix, Severity, WriterPattern
from cgnsview.tree.read_only import ReadOnlyError

if TYPE_CHECKING:
    from cgnsview.mesh.core.region import Region
    from cgnsview.sids.library.spec import RefusalKind
    from cgnsview.tree.node import Node


@dataclass(frozen=True)
class Finding:
    """An error, warning or note at the node `path`. `elements` holds CGNS element numbers, where that
    applies.

    `fixable` says that there is a fix, and `safe` that a plain `fix` applies it. `refused_by` names the
    readers that refuse the file because of it; `cgns4` is the CGNS library.
    """

    rule: str
    severity: str
    path: str
    message: str
    elements: tuple[int, ...]
    fixable: bool
    # Not compared, so that a finding constructed from the first six fields equals the one that is found.
    safe: bool = field(default=False, compare=False)
    refused_by: tuple[str, ...] = field(default=(), compare=False)


def _refuse_assignment(finding: Finding, attribute: str, value: object) -> None:
    raise ReadOnlyError("Finding", attribute, "edit the document or call cgnsview.fix(doc), and check again")


# A frozen dataclass may not define this method itself, and its own message gives no advice.
Finding.__setattr__ = _refuse_assignment  # type: ignore[assignment, method-assign]


@dataclass(frozen=True, eq=False, slots=True)
class DetailedFinding:
    """A finding with the regions and the fix that the window needs. This class is not public."""

    rule: str
    severity: Severity
    path: str
    message: str
    elements: Sequence[int] | np.ndarray = ()
    regions: Sequence[Region] = ()
    entry: int | None = None
    fix: Fix | None = None
    pattern: WriterPattern | None = None
    also_at: Sequence[str] = ()
    refused_by: tuple[str, ...] = ()
    refusal_kind: RefusalKind | None = None

    @property
    def safe(self) -> bool:
        """Whether there is a fix, and a plain `fix` applies it."""
        return self.fix is not None and self.fix.safe

    @property
    def paths(self) -> list[str]:
        """All the nodes that share the cause, starting with `path`."""
        return list(dict.fromkeys([self.path, *self.also_at]))

    @property
    def blocker(self) -> Blocker:
        return Blocker(self.rule, self.path)

    def public(self) -> Finding:
        elements = tuple(np.ravel(self.elements).tolist()) if len(self.elements) else ()
        fixable = self.fix is not None
        return Finding(
            self.rule,
            self.severity.value,
            self.path,
            self.message,
            elements,
            fixable,
            self.safe,
            self.refused_by,
        )


class Blocker(NamedTuple):
    """A finding that keeps a check from being made."""

    rule: str
    path: str


class SkippedCheck(NamedTuple):
    """A check that could not be made. Unless `certain`, its `blockers` are only the nearest findings."""

    rule: str
    path: str
    blockers: tuple[Blocker, ...] = ()
    certain: bool = True


class Badge(NamedTuple):
    """The state of a node together with all below it."""

    state: Literal["error", "warning", "note", "fine", "unchecked"]
    errors: int
    warnings: int
    notes: int


class Report:
    """The findings on `root`, in the order of the tree. `pending` names the zones not yet done."""

    def __init__(
        self,
        root: Node,
        findings: Sequence[DetailedFinding],
        skipped: Sequence[SkippedCheck] = (),
        pending: Collection[str] = (),
    ) -> None:
        self.root = root
        self.findings = findings
        self.skipped = skipped
        self.pending = frozenset(pending)
        self._at: dict[str, list[DetailedFinding]] = {}
        for finding in findings:
            self._at.setdefault(finding.path, []).append(finding)
        self._counts = _counts_with_descendants(self._at)
        for finding in findings:
            if finding.also_at:
                self._share(finding)
        unchecked = {check.path for check in skipped} | self.pending
        self._unchecked = {above for path in unchecked for above in lineage(path)}

    def _share(self, finding: DetailedFinding) -> None:
        """Show the finding at its other nodes. A common ancestor still counts it once."""
        counted = set(lineage(finding.path))
        for path in finding.paths[1:]:
            self._at.setdefault(path, []).append(finding)
            for above in lineage(path):
                if above in counted:
                    break
                counted.add(above)
                self._counts.setdefault(above, [0, 0, 0])[finding.severity.rank] += 1

    def at(self, path: str) -> Sequence[DetailedFinding]:
        """The findings at this very node, including those that it shares with other nodes."""
        return self._at.get(path, ())

    def badge(self, path: str) -> Badge:
        errors, warnings, notes = self._counts.get(path, (0, 0, 0))
        if errors or warnings:
            return Badge("error" if errors else "warning", errors, warnings, notes)
        if path in self._unchecked or (self.pending and not self.pending.isdisjoint(lineage(path))):
            return Badge("unchecked", 0, 0, notes)
        return Badge("note" if notes else "fine", 0, 0, notes)

    def without(self, rules: Collection[str] = (), severities: Collection[Severity] = ()) -> Report:
        remaining = [
            each for each in self.findings if each.rule not in rules and each.severity not in severities
        ]
        skipped = [check for check in self.skipped if check.rule not in rules]
        return Report(self.root, remaining, skipped, self.pending)


def lineage(path: str) -> Iterator[str]:
    """`path`, then that of each ancestor up to the root."""
    while len(path) > 1:
        yield path
        path = path.rpartition("/")[0]
    yield "/"


def _counts_with_descendants(findings_at: dict[str, list[DetailedFinding]]) -> dict[str, list[int]]:
    counts: dict[str, list[int]] = {}
    levels: dict[int, list[str]] = {}
    for path, findings in findings_at.items():
        own = counts[path] = [0, 0, 0]
        for finding in findings:
            own[finding.severity.rank] += 1
        levels.setdefault(path.rstrip("/").count("/"), []).append(path)
    # Deepest first, so that each node is added to its parent once, and not to every ancestor.
    for depth in range(max(levels, default=0), 0, -1):
        for path in levels.get(depth, ()):
            parent = path.rpartition("/")[0] or "/"
            if parent not in counts:
                counts[parent] = [0, 0, 0]
                levels.setdefault(depth - 1, []).append(parent)
            total, own = counts[parent], counts[path]
            total[0] += own[0]
            total[1] += own[1]
            total[2] += own[2]
    return counts
