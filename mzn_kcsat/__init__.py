"""kcsat, a clause-learning MiniZinc solver."""

__version__ = "0.1.0"
