include "kcsat_graphs.mzn";

predicate fzn_tree(
  array [int] of int: from, array [int] of int: to, var int: root, array [int] of var bool: ns,
  array [int] of var bool: es
) = kcsat_tree(from, to, es, ns, kcsat_first(ns), root, 0);
