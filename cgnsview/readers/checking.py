"""Adds a reader's findings to an ordinary report, and says what the reader makes of the file."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import NamedTuple

from cgnsview.checks.engine.run import Checker
from cgnsview.checks.report import Blocker, DetailedFinding, Finding, Report, SkippedCheck
from cgnsview.checks.rule import Fix, Severity, Violation
from cgnsview.checks.rules.unchecked import CHECK_FAILED
from cgnsview.document import Document
from cgnsview.operations.steps import refuse_losses, run_steps
from cgnsview.readers.profile import Outcome, Profile, Requirement, Subject
from cgnsview.readers.registry import profile_named
from cgnsview.tree.errors import CgnsError, EditError, error_cause
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place, is_within
from cgnsview.tree.progress import checkpoint
from cgnsview.tree.text import counted

LIBRARY = "cgns4"
# More violations of one requirement than this are one finding, as they have one cause and one fix.
_MOST_SEPARATE = 10


class Verdict(StrEnum):
    READS = "reads it"
    LOSES = "loses something"
    REFUSES = "refuses it"
    UNKNOWN = "not known, because of errors"


class Assessment(NamedTuple):
    """What a reader makes of a file, and the findings that decide it."""

    profile: Profile
    verdict: Verdict
    causes: Sequence[DetailedFinding]


class ReaderChecker:
    """Checks like `checker`, for one reader. `container` and `path` are those of the tree's file, if any."""

    def __init__(
        self, checker: Checker, profile: Profile, container: str = "", path: str | Path | None = None
    ) -> None:
        self._checker, self._profile, self._container, self._path = checker, profile, container, path

    def check(self, root: Node, on_partial: Callable[[Report], None] | None = None) -> Report:
        def so_far(report: Report) -> None:
            if on_partial:
                on_partial(for_reader(report, self._profile))

        report = self._checker.check(root, so_far if on_partial else None)
        return for_reader(report, self._profile, self._container, self._path)


def check_document(document: Document, reader: str) -> list[Finding]:
    profile, container = profile_named(reader), document.container if document.path else ""
    report = ReaderChecker(Checker(), profile, container, document.path).check(document.root)
    return [finding.public() for finding in report.findings]


def for_reader(
    report: Report,
    profile: Profile,
    container: str = "",
    path: str | Path | None = None,
    until_refusal: bool = False,
) -> Report:
    """`report` as it holds for this reader. Its requirements wait until the report is complete.

    `until_refusal` stops at the first requirement that makes the reader refuse, which is enough for `assess`.
    """
    subject = Subject(Place(report.root), container, Path(path).name if path else "")
    findings = [_adjusted(finding, profile, subject.root) for finding in report.findings]
    skipped = list(report.skipped)
    for requirement in () if report.pending else profile.requirements:
        for result in results_of(profile, requirement, subject):
            if isinstance(result, DetailedFinding):
                findings.append(result)
            else:
                skipped.append(_with_blocker(result, report))
        if until_refusal and findings and profile.name in findings[-1].refused_by:
            break
    return Report(report.root, findings, skipped, report.pending)


def assess(report: Report, profile: Profile) -> Assessment:
    """The verdict from a complete report that `for_reader` gave."""
    own = {profile.rule_name(requirement) for requirement in profile.requirements}
    errors = [finding for finding in report.findings if finding.severity is Severity.ERROR]
    if refusals := [finding for finding in errors if profile.name in finding.refused_by]:
        return Assessment(profile, Verdict.REFUSES, refusals)
    if losses := [finding for finding in errors if finding.rule in own or finding.rule in profile.rejects]:
        return Assessment(profile, Verdict.LOSES, losses)
    # A reader's behaviour on an invalid mesh is not described, so that is no all-clear.
    if errors or any(check.rule in own for check in report.skipped):
        return Assessment(profile, Verdict.UNKNOWN, errors)
    return Assessment(profile, Verdict.READS, ())


def results_of(
    profile: Profile, requirement: Requirement, subject: Subject
) -> Iterator[DetailedFinding | SkippedCheck]:
    """The findings of one requirement, and the parts of the tree on which it could not be checked."""
    checkpoint()
    rule = profile.rule_name(requirement)
    try:
        results = list(requirement.detect(subject))
    except CgnsError as error:
        results = [SkippedCheck(rule, error.path or "/")]
    except Exception as error:
        if os.environ.get("CGNSVIEW_DEBUG"):
            raise
        message = f"Rule {rule} could not be checked: {error_cause(error)}"
        yield DetailedFinding(CHECK_FAILED, Severity.WARNING, "/", message)
        results = [SkippedCheck(rule, "/", (Blocker(CHECK_FAILED, "/"),))]
    yield from (each._replace(rule=rule) for each in results if isinstance(each, SkippedCheck))
    violations = [each for each in results if isinstance(each, Violation)]
    for violation in violations if len(violations) <= _MOST_SEPARATE else [_merged(violations)]:
        fix = _fix(profile, requirement)
        by_export = f"Use convert --for {profile.name}, or File > Export For" if requirement.main_cure else ""
        remedy = "" if fix else by_export or requirement.remedy
        yield DetailedFinding(
            rule,
            violation.severity or requirement.outcome.severity,
            violation.path or "/",
            ". ".join(filter(None, [violation.message, requirement.reason, remedy])),
            elements=violation.elements,
            regions=violation.regions,
            fix=fix,
            also_at=violation.also_at,
            refused_by=(profile.name,) if requirement.outcome.stops else (),
        )


def _merged(violations: list[Violation]) -> Violation:
    first, *others = violations
    return replace(
        first,
        message=f"{first.message} (and likewise at {counted(len(others), 'other node')})",
        regions=[region for each in violations for region in each.regions],
        also_at=[path for each in violations for path in (each.path or "/", *each.also_at)],
    )


def _fix(profile: Profile, requirement: Requirement) -> Fix | None:
    # An edit of the tree cannot change the file format.
    if (cure := requirement.main_cure) is None or cure.container:
        return None
    reason = f"This suits {profile.title}, but other programs may need the present form."
    return Fix(cure.title, partial(_cured, requirement=requirement), reason)


def _cured(root: Node, requirement: Requirement) -> Node:
    start = root
    for cure in requirement.cures:
        if not any(isinstance(each, Violation) for each in requirement.detect(Subject(Place(root)))):
            return root
        result = run_steps(Document(root), [cure.step])
        refuse_losses(result.losses, "File > Export For can write a copy without that data")
        root = result.root
    if root is start:
        raise EditError(". ".join(filter(None, ["it changes nothing in this file", requirement.remedy])))
    return root


def _adjusted(finding: DetailedFinding, profile: Profile, root: Place) -> DetailedFinding:
    if profile.is_habit(finding, root):
        message = f"{profile.title} accepts this. {finding.message}"
        return replace(finding, severity=Severity.NOTE, message=message)
    refused_by = tuple(dict.fromkeys((*finding.refused_by, profile.name)))
    if profile.uses_library and LIBRARY in finding.refused_by:
        return replace(finding, severity=Severity.ERROR, refused_by=refused_by)
    if outcome := profile.rejects.get(finding.rule):
        verb = "crashes on" if outcome is Outcome.CRASHES else outcome
        return replace(
            finding,
            severity=min(finding.severity, outcome.severity, key=lambda each: each.rank),
            message=f"{profile.title} {verb} this. {finding.message}",
            refused_by=refused_by if outcome.stops else finding.refused_by,
        )
    return finding


def _with_blocker(check: SkippedCheck, report: Report) -> SkippedCheck:
    near = (
        finding.blocker
        for finding in report.findings
        if finding.severity is Severity.ERROR
        and (is_within(finding.path, check.path) or is_within(check.path, finding.path))
    )
    blocker = None if check.blockers else next(near, None)
    return check._replace(blockers=(blocker,), certain=False) if blocker else check
