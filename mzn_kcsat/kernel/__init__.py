"""The compiled hot loops. Nothing here is public."""
