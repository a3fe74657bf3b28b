include "kcsat_regular.mzn";

predicate fzn_regular_set(
  array [int] of var int: xs, int: Q, set of int: S, array [int, int] of int: d, int: q0,
  set of int: F
) = kcsat_regular(xs, S, array1d(d), q0, F);

% The standard file defines this older name too, and MiniZinc 2.10 fails without it.
predicate fzn_regular(
  array [int] of var int: xs, int: Q, set of int: S, array [int, int] of int: d, int: q0,
  set of int: F
) = fzn_regular_set(xs, Q, S, d, q0, F);
