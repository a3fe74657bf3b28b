"""Judges, scores and shows the results of a campaign."""
