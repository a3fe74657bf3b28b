"""Other solvers behind MiniZinc, and campaigns that race solvers against each other."""
