"""Toulbar2 and Minion as engines, so that they solve whatever kcsat reads."""
