"""The constraints, one family a module."""
