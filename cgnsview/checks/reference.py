"""The rule reference, made from the rules. `python -m cgnsview.checks.reference docs/rules.md` writes it."""

import sys
from pathlib import Path

from cgnsview.checks.engine.registry import all_rules
from cgnsview.checks.rule import Rule

_INTRODUCTION = """\
# Rules

This page is generated from the rules by `python -m cgnsview.checks.reference docs/rules.md`.
`cgnsview check --explain RULE` prints one entry. Each rule has the severity that it usually reports;
its text says when a finding has another severity. See [Checking](checking.md) for how to run them.
"""


def explain(rule: Rule) -> str:
    """A rule's entry, as plain text."""
    return f"{rule.name} ({rule.severity})\n\n{_description(rule)}"


def reference() -> str:
    rules = sorted(all_rules().values(), key=lambda rule: rule.name)
    rows = [
        f"| [{rule.name}](#{rule.name}) | {rule.severity} | {'yes' if rule.fixes else ''} | {rule.summary} |"
        for rule in rules
    ]
    table = "\n".join(["| Rule | Severity | Fix | Finds |", "|---|---|---|---|", *rows])
    entries = [
        f"## {rule.name}\n\n**{rule.severity.capitalize()}.** {_description(rule)}\n" for rule in rules
    ]
    return "\n".join([_INTRODUCTION, table + "\n", *entries])


def _description(rule: Rule) -> str:
    return rule.explanation + (f"\n\nFix: {rule.fixes.rstrip('.')}." if rule.fixes else "")


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(), encoding="utf-8", newline="\n")
