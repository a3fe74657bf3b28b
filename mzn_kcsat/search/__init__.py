"""Finds, checks and counts solutions."""
