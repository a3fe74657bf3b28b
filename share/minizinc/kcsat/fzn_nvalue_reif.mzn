include "kcsat_values.mzn";

predicate fzn_nvalue_reif(var int: n, array [int] of var int: xs, var bool: b) =
  b <-> n = kcsat_value_count(xs);
