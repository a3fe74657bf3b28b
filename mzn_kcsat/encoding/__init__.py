"""Turns a presolved model into what an engine can search."""
