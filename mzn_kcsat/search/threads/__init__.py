"""Search on several threads of one process."""
