"""The method `disjunctive`: branch-and-bound on the order of pairs of operations."""
