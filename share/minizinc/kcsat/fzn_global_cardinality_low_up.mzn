include "kcsat_loads.mzn";

predicate fzn_global_cardinality_low_up(
  array [int] of var int: xs, array [int] of int: cover, array [int] of int: lower_bound,
  array [int] of int: upper_bound
) = kcsat_load_limits(xs, [1 | i in index_set(xs)], cover, lower_bound, upper_bound);
