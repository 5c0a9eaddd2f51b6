"""File > Export For, which writes a copy of the file in the form that another program needs.

`feature` adds the command, `dialog` shows the plan, and `jobs` makes the plan and the file on a worker.
"""
