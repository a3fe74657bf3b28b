"""Files, limits on input, child processes and stopping: all that speaks to the operating system."""
