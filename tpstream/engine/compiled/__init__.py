"""The engine for states that are rows of an array, compiled with numba."""
