include "kcsat_reified_walks.mzn";

predicate fzn_cost_regular_reif(
  array [int] of var int: xs, int: Q, int: S, array [int, int] of int: d, int: q0, set of int: F,
  array [int, int] of int: cost, var int: total_cost, var bool: b
) =
  b <-> kcsat_dfa_accepts(xs, d, q0, F) /\ total_cost = kcsat_dfa_cost(xs, d, q0, cost);
