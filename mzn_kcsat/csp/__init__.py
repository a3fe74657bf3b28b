"""Variables, domains and constraints, with no knowledge of FlatZinc or SAT."""
