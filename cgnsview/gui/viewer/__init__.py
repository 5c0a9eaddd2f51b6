"""The 3D pane, and the View menu."""
