include "value_precede.mzn";

predicate fzn_value_precede_chain_int_reif(
  array [int] of int: order, array [int] of var int: xs, var bool: b
) =
  b <-> forall (p in index_set(order) where p + 1 in index_set(order)) (
    value_precede(order[p], order[p + 1], xs)
  );
