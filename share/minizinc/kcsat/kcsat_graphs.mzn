include "subgraph.mzn";

% Nodes count from `first`. A chosen edge has both its ends chosen.

predicate kcsat_reachable(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: edges,
  array [int] of var bool: nodes, int: first, var int: root, int: is_directed
);

predicate kcsat_tree(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: edges,
  array [int] of var bool: nodes, int: first, var int: root, int: is_directed
);

predicate kcsat_path(
  array [int] of int: from, array [int] of int: to, array [int] of var bool: edges,
  array [int] of var bool: nodes, int: first, var int: start, var int: end, int: is_directed
);

function int: kcsat_first(array [int] of var bool: nodes) =
  if length(nodes) = 0 then 1 else min(index_set(nodes)) endif;
