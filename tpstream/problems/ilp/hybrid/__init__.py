"""The method `hybrid`: HiGHS's MIP solver beside the LP tree."""
