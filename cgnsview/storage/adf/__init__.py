"""The ADF container."""
