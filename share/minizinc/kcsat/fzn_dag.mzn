include "kcsat_reified_graphs.mzn";

% The standard decomposition lets a chosen edge leave a node that is not chosen.
predicate fzn_dag(
  array [int] of int: from, array [int] of int: to,
  array [int] of var bool: ns, array [int] of var bool: es
) =
  let { array [int] of var int: depths = kcsat_depths(from, to, es, index_set(ns)) } in
  kcsat_is_subgraph(from, to, es, ns) /\
  forall (depth in depths) (depth < length(ns)) /\
  forall (e in index_set(es)) (es[e] -> depths[from[e]] < depths[to[e]]);
