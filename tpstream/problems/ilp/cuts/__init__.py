"""The method `cuts`: Gomory's fractional cutting planes."""
