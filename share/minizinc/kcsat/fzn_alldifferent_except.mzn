predicate kcsat_all_different_except(array [int] of var int: x, set of int: free);

predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except) =
  kcsat_all_different_except(xs, except);
