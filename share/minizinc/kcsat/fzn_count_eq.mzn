include "kcsat_loads.mzn";

predicate fzn_count_eq(array [int] of var int: xs, var int: value, var int: n) =
  if is_fixed(value) then
    n in 0..length(xs) /\ kcsat_loads(xs, [1 | i in index_set(xs)], [fix(value)], [n])
  else
    n = sum (item in xs) (bool2int(item = value))
  endif;
