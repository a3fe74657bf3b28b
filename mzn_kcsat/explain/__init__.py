"""For a model that has no solution: which constraints clash, and the fewest to drop."""
