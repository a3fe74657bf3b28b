"""Clauses as SAT solvers exchange them: DIMACS text and DRAT proofs."""
