"""The rules, a module per subject. Every module here is loaded, so a new one needs no registering."""
