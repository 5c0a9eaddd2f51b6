"""The rules, with one module for each subject.

`engine.registry` loads every module here, so a new module needs no registration. Rules that do not block each
other run in the order of their module names, so renaming a module changes the order of findings. Code that
several subjects share is in `helpers` and `interface_fixes`.
"""
