include "kcsat_cumulative.mzn";

% An absent task demands nothing.
predicate fzn_cumulative_opt_reif(
  array [int] of var opt int: start, array [int] of var int: duration,
  array [int] of var int: resource, var int: capacity, var bool: bb
) =
  bb <-> kcsat_fits(
    [deopt(time) | time in start], array1d(duration),
    [occurs(start[i]) * resource[i] | i in index_set(start)], capacity
  );
