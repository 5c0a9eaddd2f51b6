"""The entries of the table, a file per chapter of the standard."""
