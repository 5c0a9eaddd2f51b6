"""Finds and tries the steps that make a file suit a reader. Nothing is applied or written.

A step is taken only if the tree, as the earlier steps left it, has a finding that the step cures.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from cgnsview.checks.engine.run import Checker
from cgnsview.checks.fixing import apply_fixes
from cgnsview.checks.report import DetailedFinding, Report
from cgnsview.checks.rule import Severity
from cgnsview.document import Document
from cgnsview.operations.core import OperationResult
from cgnsview.operations.steps import run_steps
from cgnsview.readers.checking import ReaderChecker, Verdict, assess, results_of
from cgnsview.readers.cures import Cure
from cgnsview.readers.profile import Profile, Requirement, Subject
from cgnsview.readers.reforms import NO_INTERPOLATION_DATA
from cgnsview.storage import links
from cgnsview.tree.errors import CgnsError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.text import counted

# A later step can undo the work of an earlier one, which then runs again. This ends a cycle.
_MOST_RUNS_OF_A_CURE = 3


class PlanStep(NamedTuple):
    """What is done, why the reader needs it, and lines that say what it changed."""

    title: str
    reason: str
    changes: Sequence[str]


@dataclass
class Plan:
    """The steps, and the tree and file format that they give. With `obstacles`, nothing may be written.

    `losses` need the user's word. `errors` are the ordinary errors that the result still has.
    """

    profile: Profile
    root: Node
    container: str
    steps: list[PlanStep] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)
    errors: list[DetailedFinding] = field(default_factory=list)
    advice: Sequence[str] = ()


def plan_conversion(
    document: Document,
    profile: Profile,
    *,
    root: Node | None = None,
    container: str | None = None,
    output: str | Path | None = None,
    checker: Checker | None = None,
) -> Plan:
    """The plan for the document's tree, or for a `root` that it had, to be written to `output`."""
    plan = Plan(profile, root or document.root, container or document.container)
    return _Planner(document, plan, output, checker or Checker(keep_meshes=False)).run()


def refusal_of_name(plan: Plan, output: Path) -> str:
    """Why the reader would not take the plan's result under this name, or an empty string."""
    subject = Subject(Place(plan.root), plan.container, output.name)
    uncured = (each for each in plan.profile.requirements if not each.cures and each.outcome.stops)
    results = (result for each in uncured for result in results_of(plan.profile, each, subject))
    return next((result.message for result in results if isinstance(result, DetailedFinding)), "")


class _Planner:
    def __init__(self, document: Document, plan: Plan, output: str | Path | None, checker: Checker) -> None:
        self._document, self._plan, self._output, self._checker = document, plan, output, checker
        self._profile = plan.profile
        self._by_rule = {plan.profile.rule_name(each): each for each in plan.profile.requirements}
        self._runs: dict[Cure, int] = {}
        self._failures: dict[Cure, str] = {}

    def run(self) -> Plan:
        if self._profile.uses_library:
            # The rule that reports this data has no fix, since Cassiopee needs it.
            self._apply(NO_INTERPOLATION_DATA, "The CGNS library refuses a subregion that names a zone")
        self._fix(lambda finding: finding.safe or finding.rule in self._profile.rejects)
        self._cure()
        # The steps may have removed a refused node, so the fixes that are a choice come last.
        if self._fix(lambda each: each.safe or self._bars_reader(each)):
            self._cure()
        self._conclude(self._reader_checker().check(self._plan.root))
        return self._plan

    def _reader_checker(self) -> ReaderChecker:
        return ReaderChecker(self._checker, self._profile, self._plan.container, self._output)

    def _bars_reader(self, finding: DetailedFinding) -> bool:
        return self._profile.name in finding.refused_by or finding.rule in self._profile.rejects

    def _fix(self, chosen: Callable[[DetailedFinding], bool]) -> bool:
        """Apply the chosen fixes of ordinary errors, and say whether there were any."""

        def wanted(finding: DetailedFinding) -> bool:
            return finding.severity is Severity.ERROR and chosen(finding)

        plan = self._plan
        # A fix must not be rolled back because its result needs one of the reader's cures.
        checker = ReaderChecker(self._checker, replace(self._profile, requirements=()))
        result = apply_fixes(plan.root, wanted, checker)
        if not result.applied:
            return False
        plan.root = links.follow_edit(
            plan.root, result.report.root, self._document.path, self._document._files
        )
        for rule in dict.fromkeys(finding.rule for finding in result.applied):
            first, *others = [finding for finding in result.applied if finding.rule == rule]
            assert first.fix
            where = first.path + (f" and {counted(len(others), 'other node')}" if others else "")
            plan.steps.append(PlanStep(first.fix.description, first.message, [f"Fixed {rule} at {where}"]))
        for finding in result.applied:
            if finding.fix and not finding.fix.safe:
                # A profile vouches for the fixes of the rules that it names. Any other choice is the user's.
                notes = plan.warnings if finding.rule in self._profile.rejects else plan.losses
                notes.append(f"{finding.path}: {finding.fix.description}. {finding.fix.unsafe_reason[:-1]}")
        return True

    def _cure(self) -> None:
        # What was tried on the present tree, and what has run for a requirement that is still not met.
        useless: set[Cure] = set()
        insufficient: set[tuple[Requirement, Cure]] = set()
        unmet = self._unmet()
        while choice := self._next_cure(unmet, useless, insufficient):
            requirement, cure = choice
            if self._apply(cure, requirement.reason):
                unmet, useless = self._unmet(), set()
                insufficient = {pair for pair in (*insufficient, choice) if pair[0] in unmet}
            else:
                useless.add(cure)

    def _unmet(self) -> list[Requirement]:
        plan = self._plan
        subject = Subject(Place(plan.root), plan.container, Path(self._output).name if self._output else "")
        return [
            requirement
            for requirement in self._profile.requirements
            if requirement.cures
            and any(
                isinstance(result, DetailedFinding) and result.severity is Severity.ERROR
                for result in results_of(self._profile, requirement, subject)
            )
        ]

    def _next_cure(
        self, unmet: list[Requirement], useless: set[Cure], insufficient: set[tuple[Requirement, Cure]]
    ) -> tuple[Requirement, Cure] | None:
        choices = []
        for requirement in unmet:
            usable = [
                cure
                for cure in requirement.cures
                if cure not in useless and self._runs.get(cure, 0) < _MOST_RUNS_OF_A_CURE
            ]
            usable.sort(key=lambda cure: (requirement, cure) in insufficient)
            choices += [(requirement, cure) for cure in usable[:1]]
        included = {part for _, cure in choices for part in cure.includes}
        needed = [choice for choice in choices if choice[1] not in included]
        return min(needed, key=lambda choice: (choice in insufficient, choice[1].rank), default=None)

    def _apply(self, cure: Cure, reason: str) -> bool:
        plan = self._plan
        try:
            result: OperationResult = run_steps(self._document, [cure.step], plan.root)
        except CgnsError as error:
            self._failures[cure] = ": ".join(filter(None, [error.path, error.cause]))
            return False
        self._failures.pop(cure, None)
        if result.root is plan.root and cure.container in (None, plan.container):
            return False
        self._runs[cure] = self._runs.get(cure, 0) + 1
        plan.root, plan.container = result.root, cure.container or plan.container
        plan.steps.append(PlanStep(cure.title, reason, result.changes))
        plan.losses += [loss for loss in result.losses if loss not in plan.losses]
        plan.warnings += [warning for warning in result.warnings if warning not in plan.warnings]
        return True

    def _conclude(self, report: Report) -> None:
        plan, assessment = self._plan, assess(report, self._profile)
        if assessment.verdict in (Verdict.REFUSES, Verdict.LOSES):
            # A requirement without a cure is the root cause, where there is one.
            causes = sorted(
                assessment.causes, key=lambda each: (bool(each.fix), each.rule not in self._by_rule)
            )
            first_of_rule = {finding.rule: finding for finding in reversed(causes)}
            rules = dict.fromkeys(finding.rule for finding in causes)
            plan.obstacles = [self._obstacle(first_of_rule[rule]) for rule in rules]
            return
        unchecked = dict.fromkeys(check.path for check in report.skipped if check.rule in self._by_rule)
        plan.obstacles = [
            f"{path}: The mesh cannot be read here; correct the errors that check reports"
            for path in unchecked
        ]
        plan.errors = list(assessment.causes)
        remarks = (each for each in report.findings if each.rule in self._by_rule)
        plan.warnings += [f"{each.path}: {each.message}" for each in remarks]
        if self._profile.advice and not plan.obstacles:
            plan.advice = self._profile.advice(plan.root)

    def _obstacle(self, finding: DetailedFinding) -> str:
        parts = [f"{finding.path}: {finding.message}"]
        if requirement := self._by_rule.get(finding.rule):
            failed = [cure for cure in requirement.cures if cure in self._failures]
            parts += [
                f"The step '{cure.title}' is not possible: {self._failures[cure]}" for cure in failed[:1]
            ]
            done = [cure for cure in requirement.cures if cure in self._runs]
            parts += [f"This is so even after the step '{cure.title}'" for cure in done[-1:]]
            parts += [requirement.remedy] if finding.fix and requirement.remedy else []
        return ". ".join(parts)
