"""The beam and the guard of `auto` for array states. Importing them imports numba."""
