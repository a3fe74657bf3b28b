predicate kcsat_all_different_reif(array [int] of var int: x, var bool: b);

% A few pairs are shared with other constraints, and fit into a cost network.
predicate fzn_all_different_int_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) > 8 then
    kcsat_all_different_reif(xs, b)
  else
    b <-> forall (i, j in index_set(xs) where i < j) (xs[i] != xs[j])
  endif;
