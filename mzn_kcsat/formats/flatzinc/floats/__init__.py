"""Lowers floats: to scaled integers where they depend only on integers, and else to rows."""
