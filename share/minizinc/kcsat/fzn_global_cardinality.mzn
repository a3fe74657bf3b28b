include "kcsat_loads.mzn";

predicate fzn_global_cardinality(
  array [int] of var int: xs, array [int] of int: cover, array [int] of var int: count
) =
  forall (total in count) (total in 0..length(xs)) /\
  kcsat_loads(xs, [1 | i in index_set(xs)], cover, count) /\
  sum (i in kcsat_one_place_per_value(cover)) (count[i]) <= length(xs);
