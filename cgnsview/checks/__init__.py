"""Rules of the standard, their fixes, and the engine that runs them."""
