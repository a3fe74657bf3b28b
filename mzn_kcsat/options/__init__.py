"""The settings of a run, and the one table of the options that set them."""
