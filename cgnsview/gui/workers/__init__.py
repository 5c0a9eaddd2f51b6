"""Background threads: `tasks` runs them, `scheduler` gives them priorities, and `garbage` keeps Qt safe."""
