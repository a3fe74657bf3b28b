"""Ways to find solutions or to raise the bound, one a file. `tactic.py` says what they share."""
