include "kcsat_values.mzn";

predicate fzn_nvalue(var int: n, array [int] of var int: xs) = n = kcsat_value_count(xs);
