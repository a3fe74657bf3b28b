"""Variables, domains and outputs, with no knowledge of FlatZinc or SAT."""
