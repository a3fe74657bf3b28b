include "kcsat_cumulative.mzn";

% On a long horizon, the standard decomposition counts tasks that take no time.
predicate fzn_cumulative_reif(
  array [int] of var int: start, array [int] of var int: duration, array [int] of var int: resource,
  var int: capacity, var bool: bb
) =
  bb <-> kcsat_fits(start, duration, resource, capacity);
