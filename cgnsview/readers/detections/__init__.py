"""Finds the forms that several readers cannot take. A message states a fact and does not name a reader.

`scope` turns a function of one base or zone into a detection. The other modules are named for their subject.
"""
