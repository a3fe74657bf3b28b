"""Reads FlatZinc, as text or JSON, into the CSP core, and prints its solutions."""
