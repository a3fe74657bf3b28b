"""Finds a minimal set of clashing constraints in a model that has no solution."""
