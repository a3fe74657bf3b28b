include "kcsat_reified_graphs.mzn";

predicate fzn_wst_reif(
  int: N, int: E, array [int] of int: from, array [int] of int: to, array [int] of int: w,
  array [int] of var bool: es, var int: weight_bound, var bool: b
) =
  b <-> (
    kcsat_is_tree(from, to, es, [true | node in 1..N], 1, false) /\
    weight_bound = sum (e in 1..E) (w[e] * es[e])
  );
