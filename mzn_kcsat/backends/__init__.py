"""What searches an encoded model: the kernel, or a SAT solver on a full encoding."""
