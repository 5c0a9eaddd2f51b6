"""Interfaces between zones: what they declare, whether the geometry agrees, and how to correct them.

- `graph` reads every interface once and finds its opposite. Start at `zone_graph_of` or `interface_at`.
- `transforms` and `periodic` hold the arithmetic of Transform and Periodic_t.
- `index_checks` checks the indices of an interface. Geometry is measured only if they are valid.
- `gaps` measures 1-to-1 interfaces in local cell sizes, which `patches` provides. `near_match` finds the
  vertices that it measures on a near-matching interface.
- `donors`, `interpolants` and `holes` do the same for overset and mismatched interfaces.
- `correction` searches for the smallest change that makes a 1-to-1 interface match.
- `coverage` finds boundary faces without a BC or an interface. `contacts` finds which of them coincide, using
  `nearest`, and `new_interfaces` builds the missing nodes.
"""
