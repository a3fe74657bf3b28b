"""Search on models with continuous variables. `benders.py` has the idea."""
