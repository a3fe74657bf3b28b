include "kcsat_loads.mzn";

% The standard decomposition is wrong if the cover repeats a value.
predicate fzn_global_cardinality_low_up_closed(
  array [int] of var int: xs, array [int] of int: cover, array [int] of int: lower_bound,
  array [int] of int: upper_bound
) =
  let { set of int: places = kcsat_one_place_per_value(cover) } in
  forall (x in xs) (x in array2set(cover)) /\
  kcsat_load_limits(xs, [1 | i in index_set(xs)], cover, lower_bound, upper_bound) /\
  length(xs) in sum (i in places) (lower_bound[i])..sum (i in places) (upper_bound[i]);
