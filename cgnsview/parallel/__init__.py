"""Spreads work over the cores of one machine.

`jobs` says how many jobs may run at once, from the user's choice and from what `machine` allows. `threads`
runs numpy work side by side. Results always come in the order of their items.
"""
