"""Running the rules in tests. A bug in a rule raises here, instead of becoming a finding."""

import os
from collections import Counter
from unittest import mock

from cgnsview.checks.engine.registry import rule_named
from cgnsview.checks.engine.run import Checker
from cgnsview.checks.rule import Severity


def report_on(root):
    with mock.patch.dict(os.environ, CGNSVIEW_DEBUG="1"):
        return Checker().check(root)


def findings(root, rule=None):
    """The findings of one rule, or else every error and warning."""
    found = report_on(root).findings
    if rule is None:
        return [finding for finding in found if finding.severity is not Severity.NOTE]
    return [finding for finding in found if finding.rule == rule_named(rule).name]


def fires(root, rule, alone=True):
    """The one finding of `rule`. With `alone`, no other rule may report an error."""
    found = report_on(root).findings
    own = [finding for finding in found if finding.rule == rule]
    assert len(own) == 1, f"{rule} fired {len(own)} times. Found: {_listed(found)}"
    others = [finding for finding in found if finding.rule != rule and finding.severity is Severity.ERROR]
    assert not (alone and others), f"One cause gave more findings: {_listed(others)}"
    return own[0]


def passes(root, rule):
    """`rule` was checked everywhere, and found nothing."""
    report = report_on(root)
    assert not [finding for finding in report.findings if finding.rule == rule_named(rule).name], _listed(
        report.findings
    )
    assert rule not in {check.rule for check in report.skipped}, f"Blocked by: {_listed(report.findings)}"


def fixed(root, rule):
    """The tree after the fixes of `rule`, which must remove its findings and add no error or warning.

    What a check finds that the error had blocked is not new.
    """
    before = report_on(root)
    own = [finding for finding in before.findings if finding.rule == rule]
    assert own, f"{rule} did not fire. Found: {_listed(before.findings)}"
    assert rule_named(rule).fixes, f"{rule} does not say what it fixes"
    for finding in own:
        assert finding.fix, f"No fix for: {finding.message}"
        root = finding.fix.edit(root)
    after = report_on(root).findings
    assert not [finding for finding in after if finding.rule == rule], _listed(after)
    unblocked = {check.rule for check in before.skipped}
    serious = [each for each in after if each.severity is not Severity.NOTE and each.rule not in unblocked]
    added = Counter(each.rule for each in serious) - Counter(each.rule for each in before.findings)
    assert not added, f"The fix added: {_listed(each for each in serious if each.rule in added)}"
    return root


def _listed(found):
    return "".join(f"\n  {each.severity} {each.rule} {each.path}: {each.message}" for each in found)
