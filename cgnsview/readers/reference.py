"""The page of each reader's rules. `python -m cgnsview.readers.reference docs/reader-rules.md` writes it."""

import sys
from pathlib import Path

from cgnsview.readers.profile import Evidence, Profile, Requirement
from cgnsview.readers.registry import all_profiles

_INTRODUCTION = """\
# The rules of each reader

This page is generated from the profiles by `python -m cgnsview.readers.reference docs/reader-rules.md`.
[Readers](readers.md) says how to use them.
A rule whose outcome is "ignores" gives a warning, and the others give errors.
"""
_EVIDENCE = {Evidence.RUN: "compared with the program", Evidence.READ: "from its source only; not run"}


def reference() -> str:
    rows = [
        f"| [{each.title}](#{each.title.lower().replace(' ', '-').replace('.', '')}) | `{each.name}` "
        f"| {each.version} | {_EVIDENCE[each.evidence]} |"
        for each in all_profiles()
    ]
    table = "\n".join(["| Reader | `--for` | Version described | Evidence |", "|---|---|---|---|", *rows])
    return "\n".join([_INTRODUCTION, table + "\n", *map(_section, all_profiles())])


def _section(profile: Profile) -> str:
    parts = [f"## {profile.title}", profile.description]
    if profile.requirements:
        rows = [_row(profile, requirement) for requirement in profile.requirements]
        parts.append(
            "\n".join(["| Rule | Outcome | Why | Conversion or remedy |", "|---|---|---|---|", *rows])
        )
    if profile.uses_library:
        parts.append("Whatever the CGNS library refuses is an error for this reader.")
    if profile.rejects:
        rules = ", ".join(f"{_link(rule)} ({outcome})" for rule, outcome in profile.rejects.items())
        parts.append(f"It cannot take the findings of these rules: {rules}.")
    for in_full, lead in ((True, "the findings"), (False, "some of the findings")):
        if accepted := sorted({each.rule for each in profile.accepts if (each.when is None) is in_full}):
            parts.append(
                f"It accepts {lead} of these rules, which become notes: {', '.join(map(_link, accepted))}."
            )
    return "\n\n".join(parts) + "\n"


def _row(profile: Profile, requirement: Requirement) -> str:
    actions = ". ".join(filter(None, [*(cure.title for cure in requirement.cures), requirement.remedy]))
    return (
        f"| `{profile.rule_name(requirement)}` | {requirement.outcome} | {requirement.reason} | {actions} |"
    )


def _link(rule: str) -> str:
    return f"[{rule}](rules.md#{rule})"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference(), encoding="utf-8", newline="\n")
