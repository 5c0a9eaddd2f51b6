"""Typed editors for the value of one node. To add one, subclass `Editor` and list it in `catalogue`."""
