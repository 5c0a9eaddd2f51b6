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
        fix_kind = finding.fix and (finding.fix.description, finding.fix.unsafe_reason)
        key = (finding.rule, finding.pattern, fix_kind) if finding.pattern else finding
        groups.setdefault(key, []).append(finding)
    return [parts[0] if len(parts) == 1 else _merged(parts) for parts in groups.values()]


def _merged(parts: list[DetailedFinding]) -> DetailedFinding:
    first = parts[0]
    assert first.pattern
    edits = [part.fix.edit for part in parts if part.fix]
    where = f"in {len(parts):,} nodes"
    example = first.path if first.pattern.path else "this node"
    fix = None
    if first.fix:
        fix = Fix(
            f"{first.fix.description}, {where}", partial(_apply_all, edits=edits), first.fix.unsafe_reason
        )
    message = f"{first.pattern.message} ({where}, such as {example})"
    paths = [path for part in parts for path in part.paths]
    return replace(first, path=first.pattern.path or first.path, message=message, fix=fix, also_at=paths)


def _apply_all(root: Node, edits: list[Edit]) -> Node:
    for edit in edits:
        checkpoint()
        root = edit(root)
    return root
