"""Simplifies a model before it is encoded."""
