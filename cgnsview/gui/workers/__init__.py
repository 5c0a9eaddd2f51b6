"""Background threads: `tasks` runs them, `scheduler` gives them priorities, and `garbage` keeps Qt safe.

`disposal` frees a closed file without holding up the window.
"""
