"""What other programs make of a file, and how to convert a file so that one of them reads it.

`profile` says how a reader is described: as a list of requirements, each with a detection, an outcome and
its cures. There is one module for each reader in `profiles`, which `registry` finds. They share the
`detections`, the cures (`cures`, `reforms`, `regrouping`) and some whole requirements (`common`,
`polyhedral`, `spare_rows`).

`checking` adds a reader's findings to an ordinary report, and `planning` applies cures until none of those
findings is left. Both read the same list, so they cannot disagree. `reference` generates the manual's page.
"""
