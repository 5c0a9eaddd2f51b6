"""One pass of the rules over a part of the tree: a zone, or all that lies outside the zones."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from cgnsview.checks.engine.deferred_fix import DeferredEdit
from cgnsview.checks.engine.fix_validation import with_validated_fix
from cgnsview.checks.report import Blocker, DetailedFinding, SkippedCheck, lineage
from cgnsview.checks.rule import Blocked, Rule, Severity, Violation, ZonePart
from cgnsview.checks.rules.unchecked import CHECK_FAILED
from cgnsview.mesh.regions.locate import find_donor
from cgnsview.sids.views import INTERFACE_LABELS
from cgnsview.tree.errors import CgnsError, ReadError
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from cgnsview.tree.progress import checkpoint

# The results of rules that say what they read, by rule and path, each with what it was read from.
ResultCache = dict[tuple[str, str], tuple[tuple[object, ...], list[Violation]]]
# Empty if a rule gave up without naming a cause.
Blockers = tuple[Blocker, ...]


class RuleFailure(NamedTuple):
    """A `CgnsError` about the node `path`, met while checking the node `met_at`."""

    path: str
    cause: str
    checked_path: str
    unreadable: bool


class RulePass:
    """`outer` is the pass of what lies outside the zones, whose findings can block rules in this one."""

    def __init__(self, places: Sequence[Place], cache: ResultCache, outer: RulePass | None = None) -> None:
        self.findings: list[DetailedFinding] = []
        self.skipped: list[SkippedCheck] = []
        self.failures: list[RuleFailure] = []
        # Geometric findings on interfaces, each with its donor zone. They stand only if that zone is valid.
        self.on_donors: list[tuple[DetailedFinding, str]] = []
        self.cache = cache
        self._with_distant_inputs: list[Violation] = []
        # For each rule, where it found something or was skipped; then the same with all ancestors.
        self._marked: dict[str, dict[str, Blockers]] = {}
        self._marked_below: dict[str, dict[str, Blockers]] = {}
        # For each path, the first finding that broke each combination of parts.
        self._broken: dict[str, dict[ZonePart, Blocker]] = {}
        self._hidden: dict[str, DetailedFinding] = {}
        self._universal: set[str] = {CHECK_FAILED}
        self._deferred_edits: dict[DetailedFinding, DeferredEdit] = {}
        self._holds_only_for_its_root = False
        # Whether anything has been found or skipped that could keep a rule from running.
        self.may_block: bool = outer is not None and outer.may_block
        self._outer = outer
        self._places = places
        self._by_label: dict[str, list[Place]] = {}
        for place in places:
            if place.node.error is None:
                self._by_label.setdefault(place.node.label, []).append(place)

    def run(self, rule: Rule) -> bool:
        """Returns whether the rule passed: it was checked everywhere, and found nothing."""
        places = self._places_for(rule)
        before = len(self.findings) + len(self.skipped)
        # Decided first, so that a rule's finding on one node does not block the rule on the next node.
        blocked = self._blocked(rule, places) if places and self.may_block else {}
        for place in places:
            checkpoint()
            if place.path in blocked:
                self._skip(rule, place, blocked[place.path])
            else:
                self._attempt(rule, place)
        return len(self.findings) + len(self.skipped) == before

    def skip_where_blocked(self, rule: Rule) -> None:
        """As `run`, for a rule that is known to find nothing."""
        if rule.needs or rule.blocked_by:
            places = self._places_for(rule)
            blocked = self._blocked(rule, places)
            for place in places:
                if place.path in blocked:
                    self._skip(rule, place, blocked[place.path])

    def detached(self) -> RulePass:
        """A copy that refers to no node and no function, so that it can be sent to another process."""
        deferred = {
            finding: replace(finding, fix=replace(finding.fix, edit=edit))
            for finding, edit in self._deferred_edits.items()
            if finding.fix
        }
        other = copy(self)
        other.findings = [deferred.get(finding, finding) for finding in self.findings]
        other.on_donors = [(deferred.get(finding, finding), donor) for finding, donor in self.on_donors]
        other._holds_only_for_its_root = bool(self._with_distant_inputs)
        other.cache, other._with_distant_inputs, other._hidden, other._deferred_edits = {}, [], {}, {}
        other._places, other._by_label, other._outer = (), {}, None
        return other

    def attach(self, zone: Place) -> None:
        """Make the fixes of a detached pass work. `zone` is the checked zone in this process."""
        for finding in self.findings:
            if finding.fix and isinstance(finding.fix.edit, DeferredEdit):
                finding.fix.edit.zone = zone

    @property
    def breakers(self) -> Blockers:
        """The errors that leave a part of the mesh unreliable."""
        return tuple(each for by_parts in self._broken.values() for each in by_parts.values())

    def is_current(self, root: Node) -> bool:
        """Whether the violations that depend on distant nodes still hold in `root`."""
        return not self._holds_only_for_its_root and _are_current(self._with_distant_inputs, root)

    def absorb(self, zones: Iterable[RulePass]) -> None:
        """Let what was found in the zones block the rules that have yet to run here."""
        for zone in zones:
            self.may_block |= zone.may_block
            for name, paths in zone._marked_below.items():
                self._marked_below.setdefault(name, {}).update(paths)
            for path, by_parts in zone._broken.items():
                for above in lineage(path):
                    self._broken[above] = by_parts | self._broken.get(above, {})

    def finish(self) -> None:
        """Put the findings in the order of the tree, and release what only the pass needed."""
        if self._hidden:
            self._drop_hidden()
        if len(self.findings) > 1:
            position = {place.path: index for index, place in enumerate(self._places)}
            self.findings.sort(key=lambda finding: position.get(finding.path, len(position)))
        self._places, self._by_label, self._outer = (), {}, None

    def _places_for(self, rule: Rule) -> Sequence[Place]:
        if len(rule.labels) == 1:
            return self._by_label.get(rule.labels[0], ())
        if rule.labels:
            return [
                each for label in filter(self._by_label.get, rule.labels) for each in self._by_label[label]
            ]
        self._universal.add(rule.name)
        return self._places

    def _drop_hidden(self) -> None:
        causes = set(self._hidden.values())
        cache = []
        for finding in self.findings:
            hiding = [path for path in lineage(finding.path) if path in self._hidden]
            if not hiding or finding.rule in self._universal or (finding in causes and len(hiding) == 1):
                cache.append(finding)
            else:
                blocker = self._hidden[hiding[-1]].blocker
                self.skipped.append(SkippedCheck(finding.rule, finding.path, (blocker,)))
        self.findings = cache

    def _blocked(self, rule: Rule, places: Sequence[Place]) -> dict[str, Blockers]:
        """The places at which the rule is skipped, each with what blocks it."""
        outer = self._outer
        blocked: dict[str, Blockers] = {}
        if rule.needs and outer and (self._broken or outer._broken):
            # A zone is also broken by an error of its base.
            paths = list(lineage(self._places[0].path))
            if breakers := self._breakers_of(rule.needs, paths) + outer._breakers_of(rule.needs, paths):
                return {place.path: breakers for place in places}
        elif rule.needs and not outer:
            for place in places:
                if breakers := self._breakers_of(rule.needs, [place.path]):
                    blocked[place.path] = breakers
        for name in rule.blocked_by:
            below = self._marked_below.get(name, {})
            for rule_pass in (self, outer):
                if rule_pass and name in rule_pass._marked_below:
                    marked = rule_pass._marked.get(name, {})
                    for place in places:
                        above = (marked[at] for at in lineage(place.path) if at in marked)
                        blockers = below[place.path] if place.path in below else next(above, None)
                        if blockers is not None:
                            blocked[place.path] = blocked.get(place.path) or blockers
        return blocked

    def _breakers_of(self, needs: ZonePart, paths: Sequence[str]) -> Blockers:
        broken = (item for path in paths for item in self._broken.get(path, {}).items())
        return tuple(blocker for parts, blocker in broken if parts & needs)

    def _attempt(self, rule: Rule, place: Place) -> None:
        try:
            violations = rule.check(place) if rule.reads is None else self._cached_violations(rule, place)
            for position, violation in enumerate(violations):
                finding = self._record(rule, place, violation)
                if finding.fix:
                    self._deferred_edits[finding] = DeferredEdit(
                        rule.name, place.path, position, violation.message
                    )
        except Blocked:
            self._skip(rule, place)
        except CgnsError as error:
            self.failures.append(
                RuleFailure(error.path or place.path, error.cause, place.path, isinstance(error, ReadError))
            )
            self._skip(rule, place)
        except Exception as error:
            if os.environ.get("CGNSVIEW_DEBUG"):
                raise
            bug = f"a bug in cgnsview ({type(error).__name__}: {error})"
            cause = "there is not enough memory" if isinstance(error, MemoryError) else bug
            message = f"Rule {rule.name} could not be checked here: {cause}"
            self.findings.append(DetailedFinding(CHECK_FAILED, Severity.WARNING, place.path, message))
            self.skipped.append(SkippedCheck(rule.name, place.path, (self.findings[-1].blocker,)))

    def _cached_violations(self, rule: Rule, place: Place) -> list[Violation]:
        assert rule.reads
        key, read = (rule.name, place.path), tuple(rule.reads(place))
        cached = self.cache.get(key)
        if (
            cached is None
            or cached[0] != read
            or (cached[1] and not _are_current(cached[1], place.root.node))
        ):
            self.cache[key] = (read, list(rule.check(place)))
        return self.cache[key][1]

    def _record(self, rule: Rule, place: Place, violation: Violation) -> DetailedFinding:
        violation = with_validated_fix(rule, place, violation)
        path, severity = violation.path or place.path, violation.severity or rule.severity
        finding = DetailedFinding(
            rule.name,
            severity,
            path,
            violation.message,
            elements=violation.elements,
            regions=violation.regions,
            entry=violation.entry,
            fix=violation.fix,
            pattern=violation.pattern,
            also_at=violation.also_at,
            refused_by=violation.refused_by,
            refusal_kind=violation.refusal_kind,
        )
        self.findings.append(finding)
        if violation.is_current:
            self._with_distant_inputs.append(violation)
        if violation.pattern:
            if violation.breaks:
                self._break(violation.breaks, place, finding.blocker)
            return finding
        self._mark(rule, path, (finding.blocker,))
        if rule.hides and (path not in self._hidden or severity is Severity.ERROR):
            self._hidden[path] = self.findings[-1]
        if rule.labels == ("Zone_t",):
            self._mark(rule, place.path, (finding.blocker,))
        if ZonePart.COORDINATES in rule.needs and (donor := _donor_of(place, path)):
            self.on_donors.append((self.findings[-1], donor.path))
        parts = rule.breaks if violation.breaks is None else violation.breaks
        if parts and severity is Severity.ERROR:
            self._break(parts, place, finding.blocker)
        return finding

    def _skip(self, rule: Rule, place: Place, blockers: Blockers = ()) -> None:
        self.skipped.append(SkippedCheck(rule.name, place.path, blockers))
        self._mark(rule, place.path, blockers)

    def _mark(self, rule: Rule, path: str, blockers: Blockers) -> None:
        self.may_block = True
        self._marked.setdefault(rule.name, {}).setdefault(path, blockers)
        below = self._marked_below.setdefault(rule.name, {})
        for above in lineage(path):
            below.setdefault(above, blockers)

    def _break(self, parts: ZonePart, place: Place, blocker: Blocker) -> None:
        self.may_block = True
        path = self._places[0].path if self._outer else place.path
        self._broken.setdefault(path, {}).setdefault(parts, blocker)


def _are_current(violations: Iterable[Violation], root: Node) -> bool:
    return all(violation.is_current(root) for violation in violations if violation.is_current)


def _donor_of(place: Place, path: str) -> Place | None:
    found = place.find(path)
    join = found.enclosing(*INTERFACE_LABELS) if found else None
    return find_donor(join) if join else None
