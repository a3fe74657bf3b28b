"""Weighted CSPs, and Toulbar2's `.wcsp` and `.cp` formats for them."""
