"""Runs every solver on every instance of a suite, and keeps the results."""
