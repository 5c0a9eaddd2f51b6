"""Values as text and as files: typed, pasted, copied, imported and exported."""
