include "kcsat_graphs.mzn";
include "tree.mzn";

predicate fzn_dpath(
  array [int] of int: from, array [int] of int: to, var int: source, var int: sink,
  array [int] of var bool: ns, array [int] of var bool: es
) = kcsat_path(from, to, es, ns, kcsat_first(ns), source, sink, 1);
