"""What features plug into.

The `workbench` is the base of the main window. It holds each `open_file`, the docks for each `panel`, the
menu `actions`, and the `task_progress` bar.
"""
