"""Runs the rules over a tree. After an edit, only the affected zones are checked again."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

from cgnsview.checks.engine.attribution import attribute_refusals
from cgnsview.checks.engine.batches import Distribute, in_batches, in_this_process, on_all_cores
from cgnsview.checks.engine.blockers import with_blockers
from cgnsview.checks.engine.invalidation import TreeIndex, names_used, subtree
from cgnsview.checks.engine.merging import merge_patterns
from cgnsview.checks.engine.registry import all_rules
from cgnsview.checks.engine.remote import ZoneJob, ZoneResult
from cgnsview.checks.engine.rule_pass import ResultCache, RulePass
from cgnsview.checks.engine.zone_runner import CheckedZone, ZoneRunner
from cgnsview.checks.report import DetailedFinding, Finding, Report, SkippedCheck, lineage
from cgnsview.checks.rule import Rule, Severity
from cgnsview.checks.rules.unchecked import UNUSABLE_DATA
from cgnsview.checks.wording import sentence
from cgnsview.storage.unedited import stored_file
from cgnsview.tree.node import Node
from cgnsview.tree.place import name_of, split
from cgnsview.tree.progress import wait_for

if TYPE_CHECKING:
    from cgnsview.document import Document

_PARTIAL_EVERY = 0.5
_MANY_ZONES = 32


def check_document(document: Document) -> list[Finding]:
    return [finding.public() for finding in Checker().check(document.root).findings]


class Checker:
    """Checks successive versions of one tree. What a cancelled check had done is not lost.

    Findings of `ignored` rules may still be in the report, as they block others. Without `keep_meshes`,
    the cached geometry of large zones is released during the check, which suits a caller that draws nothing.
    `distribute` decides where the zones of an unedited file are checked; the default is on all cores.
    """

    def __init__(
        self,
        rules: Iterable[Rule] | None = None,
        *,
        ignored: Collection[str] = (),
        keep_meshes: bool = True,
        distribute: Distribute | None = None,
    ) -> None:
        self._distribute = distribute or partial(on_all_cores, keep_meshes=keep_meshes)
        self._rules = _without_ignored(list(all_rules().values() if rules is None else rules), ignored)
        self._keep_meshes = keep_meshes
        self._phases = _phases(self._rules)
        self._index: TreeIndex | None = None
        self._done: dict[str, RulePass] = {}
        self._names_used: dict[str, set[str]] = {}
        self._caches: dict[str, ResultCache] = {}
        self._lock = threading.Lock()

    def check(self, root: Node, on_partial: Callable[[Report], None] | None = None) -> Report:
        """`on_partial` is given what has been found so far, now and then during a long check."""
        wait_for(self._lock.acquire)
        try:
            index = TreeIndex(root)
            self._forget_affected(index)
            outer = RulePass(index.outside, self._caches.setdefault("/", {}))
            due = time.monotonic() + _PARTIAL_EVERY
            with closing(self._check_all(index, outer)) as stages:
                for running in stages:
                    if on_partial and (now := time.monotonic()) > due:
                        on_partial(self._report(index, outer, running))
                        # Reports on many findings are slow to make, and must not hold up the check.
                        due = now + _PARTIAL_EVERY + 10 * (time.monotonic() - now)
            outer.finish()
            return self._report(index, outer, None)
        finally:
            self._lock.release()

    def _check_all(self, index: TreeIndex, outer: RulePass) -> Generator[RulePass, None, None]:
        """Yields the current pass before each step that may be long."""
        first, rest, late = self._phases
        # Some of the rest walk every zone, which in a file of many would hold up the first findings.
        before, after = (first, rest) if len(index.zones) > _MANY_ZONES else (first + rest, [])
        yield from _run_each(before, outer)
        yield from self._check_zones(index, outer)
        yield from _run_each(after, outer)
        outer.absorb(self._done[path] for path in index.zones)
        yield from _run_each(late, outer)

    def _check_zones(self, index: TreeIndex, outer: RulePass) -> Iterator[RulePass]:
        runner = ZoneRunner(self._rules, index, outer, self._keep_meshes)
        batches = in_batches([zone for path, zone in index.zones.items() if path not in self._done])
        job = self._job_for(index.outside[0].node, outer)
        with closing(self._distribute(job, batches) if job else in_this_process(batches)) as outcomes:
            for batch, results in outcomes:
                if results is None:
                    stages = runner.check(batch, lambda path: self._caches.setdefault(path, {}))
                else:
                    stages = map(ZoneResult.adopted, results, batch)
                for stage in stages:
                    if isinstance(stage, CheckedZone):
                        self._done[stage.path], self._names_used[stage.path] = (
                            stage.rule_pass,
                            stage.names_used,
                        )
                    else:
                        yield stage
                yield outer

    def _job_for(self, root: Node, outer: RulePass) -> ZoneJob | None:
        """None unless another process can get the same tree and the same rules."""
        file = stored_file(root)
        if file is None or any(all_rules().get(rule.name) is not rule for rule in self._rules):
            return None
        return ZoneJob(file, tuple(rule.name for rule in self._rules), outer.detached())

    def _forget_affected(self, index: TreeIndex) -> None:
        changed = index.changed_since(self._index) if self._index and self._done else None
        if changed is None or self._index is None:
            self._done = {}
        else:
            renamed = index.named.keys() != self._index.named.keys()
            affected = self._affected(index, changed, renamed)
            self._done = {path: rule_pass for path, rule_pass in self._done.items() if path not in affected}
        self._caches = {
            path: cache for path, cache in self._caches.items() if path in index.zones or path == "/"
        }
        self._index = index

    def _affected(self, index: TreeIndex, changed: set[str], renamed: bool) -> set[str]:
        names = {name_of(path) for path in changed}
        # An interface may be stored on one side only, so its donor is affected too.
        donors: set[str] = set()
        for path in changed:
            donors |= self._names_used.pop(path, set())
            if path in index.zones:
                donors |= names_used(subtree(index.zones[path]))
        return {
            path
            for path, rule_pass in self._done.items()
            if path in changed
            or name_of(path) in donors
            or not names.isdisjoint(self._names_used[path])
            or not rule_pass.is_current(index.outside[0].node)
            # The suggestions in messages come from the names that exist.
            or (renamed and any(finding.severity is not Severity.NOTE for finding in rule_pass.findings))
        }

    def _report(self, index: TreeIndex, outer: RulePass, running: RulePass | None) -> Report:
        passes = [outer, *(self._done[path] for path in index.zones if path in self._done)]
        if running and running is not outer:
            passes.append(running)
        discarded = {
            each: breakers
            for rule_pass in passes
            for each, donor in rule_pass.on_donors
            if donor in self._done and (breakers := self._done[donor].breakers)
        }
        # Several zones may find the same error in their base.
        distinct = {
            (each.rule, each.path, each.message): each for rule_pass in passes for each in rule_pass.findings
        }
        findings = merge_patterns(
            attribute_refusals([each for each in distinct.values() if each not in discarded])
        )
        skipped = [check for rule_pass in passes for check in rule_pass.skipped]
        skipped += [SkippedCheck(each.rule, each.path, breakers) for each, breakers in discarded.items()]
        if running:
            return Report(
                index.outside[0].node, findings, skipped, index.zones.keys() - self._done.keys() or ["/"]
            )
        root, findings = index.outside[0].node, findings + _unexplained(passes, findings)
        return Report(root, findings, with_blockers(root, skipped, findings))


def _without_ignored(rules: list[Rule], ignored: Collection[str]) -> list[Rule]:
    """Removes the slow rules among `ignored`, unless they can block another."""
    blockers = {name for rule in rules for name in rule.blocked_by}
    return [
        rule
        for rule in rules
        if rule.name not in ignored or not rule.needs or rule.breaks or rule.name in blockers
    ]


def _run_each(rules: Iterable[Rule], rule_pass: RulePass) -> Iterator[RulePass]:
    for rule in rules:
        yield rule_pass
        rule_pass.run(rule)


def _phases(rules: Sequence[Rule]) -> tuple[list[Rule], list[Rule], list[Rule]]:
    """Outside the zones: the rules that can block others, the rest, and those that wait for the zones."""
    blockers = {name for rule in rules for name in rule.blocked_by}
    first: list[Rule] = []
    rest: list[Rule] = []
    late: list[Rule] = []
    for rule in rules:
        if rule.needs or any(other.name in rule.blocked_by for other in late):
            late.append(rule)
        else:
            (first if rule.breaks or rule.name in blockers else rest).append(rule)
    return first, rest, late


def _unexplained(passes: Sequence[RulePass], findings: Sequence[DetailedFinding]) -> list[DetailedFinding]:
    """A finding for each exception that stopped a rule, unless an error already accounts for it."""
    failures = [failure for rule_pass in passes for failure in rule_pass.failures]
    if not failures:
        return []
    errors = {finding.path for finding in findings if finding.severity is Severity.ERROR}
    with_errors = {above for path in errors for above in lineage(path)}
    added = []
    for failure in sorted(failures, key=lambda failure: not failure.unreadable):
        zone = "/" + "/".join(split(failure.path)[:2])
        nearby = (
            zone in with_errors or failure.checked_path in with_errors or not errors.isdisjoint(lineage(zone))
        )
        if failure.path not in errors and (failure.unreadable or not nearby):
            message = sentence(failure.cause)
            added.append(DetailedFinding(UNUSABLE_DATA, Severity.ERROR, failure.path, message))
            errors.add(failure.path)
            with_errors.update(lineage(failure.path))
    return added
