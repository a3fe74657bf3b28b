include "kcsat_cumulative.mzn";

% The rectangles that cross one line must fit along it. That is implied, but no two of them show it.
predicate kcsat_fit_across(
  array [int] of var int: x, array [int] of var int: y,
  array [int] of var int: dx, array [int] of var int: dy
) =
  if length(x) > 2 /\ forall (v in x ++ y ++ dx ++ dy) (has_bounds(v)) then
    if lb_array(dx ++ dy) >= 0 then
      kcsat_cumulative(x, dx, dy, max (i in index_set(y)) (y[i] + dy[i]) - lb_array(y)) /\
      kcsat_cumulative(y, dy, dx, max (i in index_set(x)) (x[i] + dx[i]) - lb_array(x))
    endif
  endif;
