"""Works with the MiniZinc installation on this machine."""
