"""Runs the rules over a tree.

`registry` loads the rules and sorts them. `run.Checker` makes one `rule_pass` for each zone, and one for the
nodes outside the zones. `fix_validation` removes the fixes that must not be offered, and `merging` turns a
writer's repeated pattern into one finding. After an edit, `invalidation` finds the zones to check again.
`blockers` says why a check was not made, and `cache_limit` bounds the memory of cached geometry.
`batches` groups the zones and shares them out, and a `zone_runner` checks each batch, sparing the `twins` of
a block that passed. `remote` does that in another process, whose fixes come back as a `deferred_fix`.
`attribution` joins each refusal of the CGNS library to the finding of its cause.
"""
