predicate fzn_value_precede_int_reif(
  int: before, int: after, array [int] of var int: xs, var bool: b
) =
  let { array [int] of var int: x = array1d(xs); array [0..length(xs)] of var bool: seen } in
  not seen[0] /\
  forall (i in index_set(x)) (seen[i] <-> seen[i - 1] \/ x[i] = before) /\
  (b <-> forall (i in index_set(x)) (x[i] = after -> seen[i - 1]));
