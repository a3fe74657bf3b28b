"""k-consistency and negative-hyper-resolution."""
