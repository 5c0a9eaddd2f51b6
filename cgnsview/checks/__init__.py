"""Checks a tree against the standard, and fixes the findings.

`rule` says how a rule is defined. A rule yields a `Violation`, which may carry a `Fix`. The rules are in
`rules`, and share the code in `helpers`, `interface_fixes` and `wording`.

`engine` runs the rules, and turns each violation into a `DetailedFinding` of a `Report` (see `report`).
`Finding` is the public form of a finding. `fixing` applies fixes and checks again. `reference` generates
docs/rules.md from the docstrings of the rules. `interface_listing` tabulates the interfaces and their gaps.
"""
