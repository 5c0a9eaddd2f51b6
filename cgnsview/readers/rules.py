"""Presents the requirements of the readers as rules, for `--explain`, `--ignore` and the Problems panel."""

import functools
from collections.abc import Iterable

from cgnsview.checks.engine.registry import all_rules, rule_named
from cgnsview.checks.rule import Rule, ZonePart
from cgnsview.readers.profile import Profile, Requirement
from cgnsview.readers.registry import all_profiles


@functools.cache
def reader_rules() -> dict[str, Rule]:
    rules = [_as_rule(profile, each) for profile in all_profiles() for each in profile.requirements]
    return {rule.name: rule for rule in rules}


def any_rule_named(name: str) -> Rule:
    """An ordinary rule or a reader's. Raises `CgnsError`, with a suggestion, if there is no such rule."""
    return all_rules().get(name) or reader_rules().get(name) or rule_named(name)


def any_rule_names(words: Iterable[str]) -> set[str]:
    """The rules named on a command line, where commas may separate them."""
    return {any_rule_named(name.strip()).name for word in words for name in word.split(",")}


def _as_rule(profile: Profile, requirement: Requirement) -> Rule:
    detail = f"This rule is checked only for the reader {profile.name}, and describes {profile.version}."
    remedy = f" {requirement.remedy}." if requirement.remedy else ""
    return Rule(
        name=profile.rule_name(requirement),
        severity=requirement.outcome.severity,
        labels=(),
        check=lambda _: (),  # `readers.checking` runs the requirement; the engine never gets this rule.
        explanation=f"{requirement.reason}.\n\n{detail}{remedy}",
        blocked_by=(),
        needs=ZonePart.NONE,
        breaks=ZonePart.NONE,
        hides=False,
        reads=None,
        fixes=". ".join(cure.title for cure in requirement.cures),
    )
