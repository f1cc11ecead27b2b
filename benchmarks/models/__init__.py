"""Dynamic programs as a user would write them, with no heuristic: plain, compiled, and for DIDPPy."""
