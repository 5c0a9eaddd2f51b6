"""Operations on sections and element types: split, join and sort sections; polyhedra; the order.

An operation reads a zone's sections as the `SectionDraft`s of `drafts`, makes new drafts from them, and gives
those to `rewriting`, which numbers them and has the renumbering carry everything else.

The operations are in `sections`, `polyhedra`, `standard_cells`, `order` and `equispaced`. `recognition` finds
the standard shapes among polyhedra, `new_nodes` makes the nodes of another order, and `resampling` carries
fields and vertex lists to those nodes.
"""
