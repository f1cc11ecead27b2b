"""The method `heldkarp`: branch-and-bound on 1-trees."""
