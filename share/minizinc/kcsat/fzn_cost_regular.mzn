include "kcsat_walk.mzn";

% State 0 rejects: it is not accepting, and no edge leaves it.
predicate fzn_cost_regular(
  array [int] of var int: xs, int: Q, int: S, array [int, int] of int: d, int: q0, set of int: F,
  array [int, int] of int: cost, var int: total_cost
) =
  kcsat_walk(
    xs, [q | q in 1..Q, s in 1..S], [{s} | q in 1..Q, s in 1..S],
    array1d(d), array1d(cost), q0, F, total_cost
  );
