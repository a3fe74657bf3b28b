include "kcsat_reified_graphs.mzn";

predicate fzn_steiner_reif(
  int: N, int: E, array [int] of int: from, array [int] of int: to, array [int] of int: w,
  array [int] of var bool: ns, array [int] of var bool: es, var int: weight_bound, var bool: b
) =
  b <-> (
    kcsat_is_tree(from, to, es, ns, kcsat_first_chosen(ns), false) /\
    weight_bound = sum (e in 1..E) (w[e] * es[e])
  );
