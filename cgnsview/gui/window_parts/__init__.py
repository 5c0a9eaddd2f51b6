"""The parts of the main window that belong to no feature.

These are the file `tabs`, the `welcome` page, the undo `history`, the saved `appearance` and the `about` box.
`edit_errors` shows a refused edit, and `excepthook` an unexpected exception.
"""
