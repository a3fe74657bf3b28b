include "kcsat_graphs.mzn";
include "tree.mzn";

predicate fzn_dpath(
  int: N, int: E, array [int] of int: from, array [int] of int: to,
  var int: s, var int: t, array [int] of var bool: ns, array [int] of var bool: es
) = kcsat_path(from, to, es, ns, kcsat_first(ns), s, t, 1);
