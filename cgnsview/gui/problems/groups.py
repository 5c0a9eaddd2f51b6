"""Filters and groups findings. This module has no Qt imports, so that it can run on a worker thread."""

from collections.abc import Sequence
from dataclasses import dataclass

from cgnsview.checks.report import DetailedFinding
from cgnsview.checks.rule import REGISTERED, Rule, Severity


@dataclass(frozen=True, eq=False)
class FindingGroup:
    """The findings of one rule or one node, which `title` names."""

    title: str
    summary: str
    severity: Severity
    findings: list[DetailedFinding]


def rule_titled(title: str) -> Rule | None:
    """The rule of this name, which may be a reader's. The title of a node's group is a path."""
    if title in REGISTERED or title.startswith("/"):
        return REGISTERED.get(title)
    from cgnsview.readers.rules import reader_rules

    return reader_rules().get(title)


def grouped(findings: Sequence[DetailedFinding], by_node: bool, text: str) -> list[FindingGroup]:
    """Group the findings that contain every word of `text`. The most severe group comes first."""
    for word in text.casefold().split():
        findings = [
            finding
            for finding in findings
            if word in f"{finding.severity} {finding.rule} {finding.path} {finding.message}".casefold()
        ]
    members: dict[str, list[DetailedFinding]] = {}
    for finding in sorted(findings, key=lambda finding: finding.severity.rank):
        members.setdefault(finding.path if by_node else finding.rule, []).append(finding)
    return [
        FindingGroup(title, rule.summary if (rule := rule_titled(title)) else "", own[0].severity, own)
        for title, own in members.items()
    ]
