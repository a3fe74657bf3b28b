predicate kcsat_value_precede(int: earlier, int: later, array [int] of var int: x);

predicate fzn_value_precede_int(int: s, int: t, array [int] of var int: x) =
  kcsat_value_precede(s, t, x);
