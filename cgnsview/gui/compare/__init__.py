"""The Compare panel, which compares the current file with its saved state or with another file.

`changes` arranges the differences as a tree, `model` presents that tree to Qt, and `panel` shows it.
"""
