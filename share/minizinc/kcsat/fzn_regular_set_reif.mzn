include "kcsat_reified_walks.mzn";

predicate fzn_regular_set_reif(
  array [int] of var int: xs, int: Q, set of int: S, array [int, int] of int: d, int: q0,
  set of int: F, var bool: b
) =
  b <-> kcsat_dfa_accepts(xs, d, q0, F);

predicate fzn_regular_reif(
  array [int] of var int: xs, int: Q, set of int: S, array [int, int] of int: d, int: q0,
  set of int: F, var bool: b
) =
  b <-> kcsat_dfa_accepts(xs, d, q0, F);
