"""Opening, saving and closing files, and keeping edits safe in between."""
