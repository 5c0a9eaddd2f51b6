"""What is drawn, in which colours, and what a click hits. No Qt, so `render` and the window share it."""
