predicate kcsat_value_precede(int: earlier, int: later, array [int] of var int: x);

predicate fzn_value_precede_int(int: before, int: after, array [int] of var int: xs) =
  kcsat_value_precede(before, after, xs);
