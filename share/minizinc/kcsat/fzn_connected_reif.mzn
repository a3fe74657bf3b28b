include "kcsat_reified_graphs.mzn";

predicate fzn_connected_reif(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
  array [int] of var bool: es, var bool: b
) =
  b <-> kcsat_is_reachable(from, to, es, ns, kcsat_first_chosen(ns), false);
