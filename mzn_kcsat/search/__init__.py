"""The solver, its board of solutions and bounds, and the tactics that fill it."""
