include "kcsat_reified_graphs.mzn";

predicate fzn_circuit_reif(array [int] of var int: xs, var bool: b) =
  b <-> forall (i in index_set(xs)) (xs[i] != i) /\ kcsat_is_subcircuit(xs);
