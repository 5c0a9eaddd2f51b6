"""Gives each refusal of the CGNS library to the finding that reports its cause, so that it is said once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from cgnsview.checks.engine.merging import apply_all
from cgnsview.checks.report import DetailedFinding, lineage
from cgnsview.checks.rule import Fix, Severity
from cgnsview.sids.library.spec import LIBRARY, RefusalKind
from cgnsview.tree.place import is_within, parent_of, split

_CONSEQUENCE = "The CGNS library will refuse the file"
# The rules that can report the cause of each kind of refusal, at the refused node or at its parent.
_SAME_CAUSE: dict[RefusalKind, tuple[str, ...]] = {
    RefusalKind.STORAGE: ("broken-link", "damaged-node", "link-out-of-reach", "nonstandard-storage"),
    RefusalKind.TYPE: ("wrong-data-type", "double-precision-vector", "malformed-point-set", "bad-zone-size"),
    RefusalKind.SHAPE: (
        *("wrong-shape", "bad-zone-size", "zone-dimension-mismatch", "bad-rind", "bad-transform"),
        *("wrong-coordinate-size", "wrong-array-size", "wrong-bc-data-size", "wrong-particle-count"),
        *("malformed-point-set", "bad-donor-points", "placeholder-donor", "wrong-inward-normal"),
        *("bad-element-range", "bad-parent-data", "wrong-connectivity-length", "wrong-connectivity-shape"),
        *("wrong-step-count", "wrong-pointer-count", "wrong-pointer-table", "wrong-symmetry-coordinates"),
    ),
    RefusalKind.VALUE: (
        *("unknown-enumeration", "padded-value", "unknown-element-type", "wrong-version-stamp"),
        *(
            "bad-base-dimensions",
            "axisymmetry-not-2d",
            "bad-zone-size",
            "wrong-cell-count",
            "wrong-vertex-count",
        ),
        *("wrong-boundary-vertex-count", "bad-grid-location", "bad-transform", "wrong-step-count"),
        "missing-donor-zone",
    ),
    RefusalKind.NAME: ("wrong-name", "unexpected-child", "repeated-child", "wrong-label"),
    RefusalKind.CHILDREN: (
        *(
            "missing-child",
            "repeated-child",
            "conflicting-children",
            "unexpected-child",
            "wrong-pointer-table",
        ),
        "wrong-donor-list",
    ),
}
# These rules report several children at their parent.
_REPORTED_AT_PARENT = (
    *("double-precision-vector", "wrong-coordinate-size", "wrong-array-size", "wrong-bc-data-size"),
    *("wrong-particle-count", "wrong-step-count", "wrong-pointer-table", "bad-parent-data", "repeated-child"),
    *("bad-element-range", "wrong-connectivity-length", "bad-donor-points", "bad-transform"),
)
# A child is missing for the library if it is there under a wrong name or label, or cannot be read.
_DISGUISES = ("nonstandard-storage", "wrong-name", "wrong-label", "broken-link", "damaged-node")
# After an error of these rules, the arrays near it cannot have the size that the library works out.
_WRONG_SIZES = (
    *("wrong-vertex-count", "wrong-cell-count", "bad-zone-size", "bad-rind", "bad-element-range"),
    *("wrong-step-count", "malformed-point-set", "missing-child", "wrong-label", "wrong-name"),
)


def attribute_refusals(findings: Sequence[DetailedFinding]) -> list[DetailedFinding]:
    """`findings`, of which those that make the library refuse the file say so."""
    refusals = [finding for finding in findings if finding.refusal_kind]
    if not refusals:
        return list(findings)
    index = _CauseIndex(findings)
    explained: dict[DetailedFinding, list[DetailedFinding]] = {}
    dropped = set()
    # These are about nodes of another convention, whose contents must not be bent to the library's forms.
    foreign = {each.path for each in findings if LIBRARY in each.refused_by and each.refusal_kind is None}
    for refusal in refusals:
        if not foreign.isdisjoint(lineage(refusal.path)):
            dropped.add(refusal)
            continue
        cause = next(index.causes_of(refusal), None)
        # A fix for another node than that of the cause needs a finding of its own.
        if cause and (
            refusal.fix is None or cause.fix or cause.path in (refusal.path, parent_of(refusal.path))
        ):
            explained.setdefault(cause, []).append(refusal)
            dropped.add(refusal)
        else:
            explained[refusal] = [refusal]
    return [
        _with_refusals(finding, explained[finding]) if finding in explained else finding
        for finding in findings
        if finding not in dropped
    ]


class _CauseIndex:
    def __init__(self, findings: Sequence[DetailedFinding]) -> None:
        self._at: dict[str, list[DetailedFinding]] = {}
        self._at_children: dict[str, list[DetailedFinding]] = {}
        self._step_counts = [finding for finding in findings if finding.rule == "wrong-step-count"]
        for finding in findings:
            if finding.refusal_kind is None and finding.severity is not Severity.NOTE:
                for path in finding.paths:
                    self._at.setdefault(path, []).append(finding)
                self._at_children.setdefault(parent_of(finding.path), []).append(finding)

    def causes_of(self, refusal: DetailedFinding) -> Iterator[DetailedFinding]:
        """The findings that may report the cause of `refusal`, the most likely first."""
        kind, path, parent = refusal.refusal_kind, refusal.path, parent_of(refusal.path)
        assert kind
        above = [finding for each in lineage(path) for finding in self._at.get(each, ())]
        if kind in (RefusalKind.CHILDREN, RefusalKind.SHAPE) and refusal.fix is None:
            yield from (finding for finding in above if finding.rule == "untracked-order")
        rules = _SAME_CAUSE[kind]
        yield from (finding for finding in self._at.get(path, ()) if finding.rule in rules)
        for finding in self._at.get(parent, ()):
            is_sure = finding.severity is Severity.ERROR or finding.rule == "double-precision-vector"
            if is_sure and finding.rule in rules and finding.rule in _REPORTED_AT_PARENT:
                yield finding
        if kind is RefusalKind.STORAGE:
            # A way of storing nodes is reported at the topmost node that has it.
            yield from (each for each in above if each.rule in rules and each.severity is Severity.ERROR)
        elif kind is RefusalKind.CHILDREN:
            yield from (
                each for each in self._at_children.get(path, ()) if each.rule in (*_DISGUISES, *rules)
            )
        elif kind is RefusalKind.SHAPE and refusal.fix is None:
            for finding in (*self._at_children.get(parent, ()), *above):
                if finding.rule in (*_WRONG_SIZES, *rules) and finding.severity is Severity.ERROR:
                    yield finding
            yield from self._in_base_that_give_size_of(path)

    def _in_base_that_give_size_of(self, path: str) -> Iterator[DetailedFinding]:
        """The base gives each zone its number of index directions, and each table of pointers its length."""
        base, *below = split(path)
        if len(below) == 1:
            yield from (
                each for each in self._at.get(f"/{base}", ()) if each.rule == "zone-dimension-mismatch"
            )
        elif path.endswith("Pointers"):
            yield from (each for each in self._step_counts if is_within(each.path, f"/{base}"))


def _with_refusals(finding: DetailedFinding, refusals: list[DetailedFinding]) -> DetailedFinding:
    severity = min((each.severity for each in (finding, *refusals)), key=lambda each: each.rank)
    pattern = finding.pattern
    if pattern and pattern.message:
        pattern = pattern._replace(message=_with_consequence(pattern.message))
    return replace(
        finding,
        severity=severity,
        message=_with_consequence(finding.message),
        fix=finding.fix or _combined_fix(refusals),
        pattern=pattern,
        refused_by=tuple(dict.fromkeys((LIBRARY, *finding.refused_by))),
    )


def _with_consequence(message: str) -> str:
    return f"{message}{'' if message.endswith(('?', '.')) else '.'} {_CONSEQUENCE}"


def _combined_fix(refusals: list[DetailedFinding]) -> Fix | None:
    fixes = [refusal.fix for refusal in refusals if refusal.fix]
    if len(fixes) < len(refusals):
        return None
    description = ". ".join(dict.fromkeys(fix.description for fix in fixes))
    return Fix(description, partial(apply_all, edits=[fix.edit for fix in fixes]))
