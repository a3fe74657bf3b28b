include "kcsat_reified_graphs.mzn";

predicate fzn_dag_reif(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
  array [int] of var bool: es, var bool: b
) =
  let { array [int] of var int: depths = kcsat_depths(from, to, es, index_set(ns)) } in
  b <-> kcsat_is_subgraph(from, to, es, ns) /\ forall (depth in depths) (depth < length(ns));
