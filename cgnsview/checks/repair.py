"""Applies fixes, and checks again, until none of the wanted fixes is left."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

from cgnsview.checks.registry import all_rules, rule_names
from cgnsview.checks.report import Diagnosis, Finding, Report
from cgnsview.checks.rule import Severity
from cgnsview.checks.run import Checker
from cgnsview.document import Document
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint


@dataclass
class Repair:
    """`report` is on the mended tree. `refused` holds the fixes that could not be made, each with why."""

    report: Report
    applied: list[Diagnosis] = field(default_factory=list)
    refused: list[tuple[Diagnosis, str]] = field(default_factory=list)


def selection(rules: Collection[str] = (), unsafe: bool = False) -> Callable[[Diagnosis], bool]:
    """For `repair`: every fix of `rules` if any are named, or else the safe fixes, or with `unsafe` all."""
    if rules:
        return lambda finding: finding.rule in rules
    return lambda finding: unsafe or finding.safe


def fix_document(document: Document, rules: str | Iterable[str] | None, unsafe: bool) -> list[Finding]:
    chosen = rule_names([rules] if isinstance(rules, str) else rules or ())
    if rules is not None and not chosen:
        return []
    result = repair(document.root, selection(chosen, unsafe), Checker(keep_meshes=False))
    document.apply("Fix", lambda _: result.report.root)
    return [finding.public() for finding in result.applied]


def repair(root: Node, wanted: Callable[[Diagnosis], bool], checker: Checker | None = None) -> Repair:
    """Make every fix that is `wanted`, including those that come to light on the way."""
    checker = checker or Checker()
    result = Repair(checker.check(root))
    # No fix is tried twice, so that two which undo each other cannot go on for ever.
    tried: set[tuple[str, str, str]] = set()
    one_at_a_time: set[str] = set()
    while batch := _next_batch(result.report, lambda each: wanted(each) and _key(each) not in tried):
        rule = batch[0].rule
        batch = batch[:1] if rule in one_at_a_time else batch
        attempt = _attempt(result.report.root, batch, checker)
        mended = _count(result.report, rule) - _count(attempt.report, rule)
        if len(batch) > 1 and mended < len(attempt.applied):
            # Each fix is right for the tree as it was, but two can clash, as on the two sides of a join.
            one_at_a_time.add(rule)
            continue
        tried.update(map(_key, batch))
        result = Repair(attempt.report, result.applied + attempt.applied, result.refused + attempt.refused)
    return result


def _next_batch(report: Report, wanted: Callable[[Diagnosis], bool]) -> list[Diagnosis]:
    """The fixable findings of one rule: errors first, and causes before what they can block."""
    fixable = [finding for finding in report.findings if finding.fix and wanted(finding)]
    rank = {name: index for index, name in enumerate(all_rules())}
    first = min(
        fixable, key=lambda each: (each.severity != Severity.ERROR, rank.get(each.rule, 0)), default=None
    )
    return [finding for finding in fixable if first and finding.rule == first.rule]


def _attempt(root: Node, batch: list[Diagnosis], checker: Checker) -> Repair:
    applied, refused = [], []
    for finding in batch:
        checkpoint()
        assert finding.fix
        try:
            root = finding.fix.edit(root)
            applied.append(finding)
        except CgnsError as error:
            refused.append((finding, error.cause))
    return Repair(checker.check(root), applied, refused)


def _key(finding: Diagnosis) -> tuple[str, str, str]:
    return finding.rule, finding.path, finding.message


def _count(report: Report, rule: str) -> int:
    return sum(finding.rule == rule for finding in report.findings)
