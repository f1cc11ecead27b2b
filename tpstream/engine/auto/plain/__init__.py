"""The beam and the guard of `auto` for Python states."""
