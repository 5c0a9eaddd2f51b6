"""The standard (SIDS) as tables, and typed views of nodes."""
