include "kcsat_reified_graphs.mzn";

predicate fzn_subcircuit_reif(array [int] of var int: xs, var bool: b) =
  b <-> kcsat_is_subcircuit(xs);
