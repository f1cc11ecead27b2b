"""Branch-and-bound on machines and orders, with propagation over optional operations."""
