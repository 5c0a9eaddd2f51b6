"""The entries of the schema, with one module per chapter of the standard."""
