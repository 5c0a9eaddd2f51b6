"""Merges the findings that one pattern of a writer causes all over a file into one finding."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from cgnsview.checks.report import DetailedFinding
from cgnsview.checks.rule import Fix
from cgnsview.tree.edits import Edit
from cgnsview.tree.node import Node
from cgnsview.tree.progress import checkpoint


def merge_patterns(findings: Sequence[DetailedFinding]) -> list[DetailedFinding]:
    """Each merged finding takes the position of its first part. Parts whose fixes differ stay apart."""
    groups: dict[object, list[DetailedFinding]] = {}
    for finding in findings:
        groups.setdefault(_key(finding), []).append(finding)
    merged = []
    for finding in findings:
        parts = groups[_key(finding)]
        if finding.pattern is None or len(parts) < finding.pattern.fewest:
            merged.append(finding)
        elif finding is parts[0]:
            merged.append(_merged(parts))
    return merged


def _key(finding: DetailedFinding) -> object:
    pattern, fix = finding.pattern, finding.fix
    if pattern is None:
        return finding
    return (
        finding.rule,
        pattern,
        finding.refused_by,
        fix and (pattern.fix or fix.description, fix.unsafe_reason),
    )


def _merged(parts: list[DetailedFinding]) -> DetailedFinding:
    first = parts[0]
    assert first.pattern
    edits = [part.fix.edit for part in parts if part.fix]
    where = f"in {len(parts):,} nodes"
    example = first.path if first.pattern.path else "this node"
    fix = None
    if first.fix:
        description = f"{first.pattern.fix or first.fix.description}, {where}"
        fix = Fix(description, partial(apply_all, edits=edits), first.fix.unsafe_reason)
    return replace(
        first,
        path=first.pattern.path or first.path,
        message=f"{first.pattern.message or first.message} ({where}, such as {example})",
        regions=[region for part in parts for region in part.regions],
        fix=fix,
        also_at=[path for part in parts for path in part.paths],
    )


def apply_all(root: Node, edits: list[Edit]) -> Node:
    for edit in edits:
        checkpoint()
        root = edit(root)
    return root
