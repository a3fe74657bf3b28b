include "kcsat_loads.mzn";

predicate fzn_global_cardinality(
  array [int] of var int: x, array [int] of int: cover, array [int] of var int: counts
) =
  forall (total in counts) (total in 0..length(x)) /\
  kcsat_loads(x, [1 | i in index_set(x)], cover, counts) /\
  sum(counts) <= length(x);
