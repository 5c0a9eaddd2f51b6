"""Applies fixes, and checks again, until none of the wanted fixes is left."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Protocol

from cgnsview.checks.engine.registry import all_rules, rule_names
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.report import DetailedFinding, Finding, Report, lineage
from cgnsview.checks.rule import Severity, ZonePart
from cgnsview.document import Document
from cgnsview.tree.errors import CgnsError, EditError
from cgnsview.tree.node import Node
from cgnsview.tree.place import is_within, parent_of, split
from cgnsview.tree.progress import checkpoint


class TreeChecker(Protocol):
    """A `Checker`, or something that adds to its reports."""

    def check(self, root: Node, on_partial: Callable[[Report], None] | None = None) -> Report: ...


@dataclass
class FixResult:
    """`report` is on the fixed tree. `refused` holds the fixes that could not be made, each with why."""

    report: Report
    applied: list[DetailedFinding] = field(default_factory=list)
    refused: list[tuple[DetailedFinding, str]] = field(default_factory=list)


def selection(rules: Collection[str] = (), unsafe: bool = False) -> Callable[[DetailedFinding], bool]:
    """Choose every fix of `rules` if any are named, or else the safe fixes, or all fixes with `unsafe`."""
    if rules:
        return lambda finding: finding.rule in rules
    return lambda finding: unsafe or finding.safe


def fix_document(document: Document, rules: str | Iterable[str] | None, unsafe: bool) -> list[Finding]:
    chosen = rule_names([rules] if isinstance(rules, str) else rules or ())
    if rules is not None and not chosen:
        return []
    result = apply_fixes(document.root, selection(chosen, unsafe), Checker(keep_meshes=False))
    document.apply("Fix", lambda _: result.report.root)
    return [finding.public() for finding in result.applied]


def apply_fixes(
    root: Node, wanted: Callable[[DetailedFinding], bool], checker: TreeChecker | None = None
) -> FixResult:
    """Make every fix that is `wanted`, including those that appear after other fixes.

    A safe fix that would cause an error is refused.
    """
    checker = checker or Checker()
    result = FixResult(checker.check(root))
    # No fix is tried twice, so that two which undo each other cannot go on for ever.
    tried: set[tuple[str, str, str]] = set()
    one_at_a_time: set[str] = set()
    batch_sizes: dict[str, int] = {}
    while batch := _next_batch(result.report, lambda each: wanted(each) and _key(each) not in tried):
        rule = batch[0].rule
        batch = batch[: 1 if rule in one_at_a_time else batch_sizes.get(rule)]
        attempt = _attempt(result.report.root, batch, checker)
        removed = _count(result.report, rule) - _count(attempt.report, rule)
        if len(batch) > 1 and removed < len(attempt.applied):
            # Each fix is right for the tree as it was, but two can clash, as on both sides of an interface.
            one_at_a_time.add(rule)
            continue
        error = _new_error(result.report, attempt) if batch[0].safe else None
        if error and len(batch) > 1:
            # Bisect, so that only the harmful fix is refused.
            batch_sizes[rule] = len(batch) // 2
            continue
        if error:
            cause = f"it would cause an error at {error.path} [{error.rule}]: {error.message}"
            attempt = FixResult(result.report, refused=[(batch[0], cause)])
        elif rule in batch_sizes:
            batch_sizes[rule] *= 2
        tried.update(map(_key, batch))
        result = FixResult(attempt.report, result.applied + attempt.applied, result.refused + attempt.refused)
    # A later fix may have made way for one that was refused, or have removed its finding.
    left = {(finding.rule, finding.path) for finding in result.report.findings}
    result.refused = [(each, cause) for each, cause in result.refused if (each.rule, each.path) in left]
    return result


def fix_one(root: Node, finding: DetailedFinding, checker: TreeChecker) -> Node:
    """The tree after the fix of one finding. Raises `EditError` if the fix is refused."""
    result = apply_fixes(root, lambda each: _key(each) == _key(finding), checker)
    for _, cause in result.refused:
        raise EditError(f"The fix was not applied: {cause}", path=finding.path)
    return result.report.root


def _next_batch(report: Report, wanted: Callable[[DetailedFinding], bool]) -> list[DetailedFinding]:
    """The safe or the unsafe fixes of one rule: errors first, and causes before what they can block."""
    fixable = [finding for finding in report.findings if finding.fix and wanted(finding)]
    if not fixable:
        return []
    rank = {name: index for index, name in enumerate(all_rules())}
    first = min(fixable, key=lambda each: (each.severity != Severity.ERROR, rank.get(each.rule, 0)))
    return [finding for finding in fixable if finding.rule == first.rule and finding.safe == first.safe]


def _new_error(before: Report, attempt: FixResult) -> DetailedFinding | None:
    """An error that the attempt caused, and not an older error that a blocked rule could not find."""
    old, new = _errors(before), _errors(attempt.report)
    # Counted by rule, as an error may move with a renamed node, or to the other side of an interface.
    increased = Counter(each.rule for each in new) - Counter(each.rule for each in old)
    if not increased:
        return None
    known = {(each.rule, each.path) for each in old}
    blocked = {(check.rule, _zone_of(check.path)) for check in before.skipped}
    fixed_zones = {_zone_of(finding.path) for finding in attempt.applied}
    for error in new:
        if error.rule in increased and (error.rule, error.path) not in known:
            scopes = (*lineage(_zone_of(error.path)), *fixed_zones)
            was_blocked = any((error.rule, scope) in blocked for scope in scopes)
            if not was_blocked and not any(_was_masked_by(error, finding) for finding in attempt.applied):
                return error
    return None


def _was_masked_by(error: DetailedFinding, fixed: DetailedFinding) -> bool:
    """Whether `error` is the next error of a node that was in error, which rules do not record as blocked."""
    zone = _zone_of(fixed.path)
    scope = zone if fixed.path == zone else parent_of(fixed.path)
    if fixed.severity is not Severity.ERROR or not is_within(error.path, scope):
        return False
    # A fix of a node's form lets more rules read the node. A geometric fix must leave no new error.
    rule = all_rules().get(fixed.rule)
    return error.safe or (rule is not None and ZonePart.COORDINATES not in rule.needs)


def _errors(report: Report) -> list[DetailedFinding]:
    return [finding for finding in report.findings if finding.severity is Severity.ERROR]


def _zone_of(path: str) -> str:
    return "/" + "/".join(split(path)[:2])


def _attempt(root: Node, batch: list[DetailedFinding], checker: TreeChecker) -> FixResult:
    applied, refused = [], []
    for finding in batch:
        checkpoint()
        assert finding.fix
        try:
            root = finding.fix.edit(root)
            applied.append(finding)
        except CgnsError as error:
            refused.append((finding, error.cause))
    return FixResult(checker.check(root), applied, refused)


def _key(finding: DetailedFinding) -> tuple[str, str, str]:
    return finding.rule, finding.path, finding.message


def _count(report: Report, rule: str) -> int:
    return sum(finding.rule == rule for finding in report.findings)
