"""Spreads work over the cores of one machine.

`jobs` says how many jobs may run at once, from the user's choice and from what `machine` allows. `threads`
runs numpy work side by side, and `processes` shares work in Python code with worker processes.
"""

# Makes the program a worker process. It is not for users.
WORKER_ARGUMENT = "--internal-worker"
