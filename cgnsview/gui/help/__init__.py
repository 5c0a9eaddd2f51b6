"""The Help menu's manual, which works offline.

`pages` turns README.md and docs/ into HTML and searches them, `browser` shows one page, and `window` adds
the page list and the search field.
"""
