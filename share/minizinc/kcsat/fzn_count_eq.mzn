include "kcsat_loads.mzn";

predicate fzn_count_eq(array [int] of var int: x, var int: y, var int: c) =
  if is_fixed(y) then
    c in 0..length(x) /\ kcsat_loads(x, [1 | i in index_set(x)], [fix(y)], [c])
  else
    c = sum (item in x) (bool2int(item = y))
  endif;
