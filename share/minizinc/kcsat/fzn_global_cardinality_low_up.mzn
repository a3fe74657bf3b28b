include "kcsat_loads.mzn";

predicate fzn_global_cardinality_low_up(
  array [int] of var int: x, array [int] of int: cover,
  array [int] of int: lbound, array [int] of int: ubound
) = kcsat_load_limits(x, [1 | i in index_set(x)], cover, lbound, ubound);
