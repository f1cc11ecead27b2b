"""The method `lp`: branch-and-bound on LP relaxations."""
