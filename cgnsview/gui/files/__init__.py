"""The File menu: opening, saving and closing files, and protecting unsaved edits.

`opening` adds tabs, and `recent` lists the recent files. `saving` saves, reloads and closes, and asks before
anything could be lost. `watching` reports changes by other programs; `autosave` stores edits for recovery.
"""
