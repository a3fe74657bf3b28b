include "kcsat_fit_across.mzn";

predicate fzn_diffn_nonstrict(
  array [int] of var int: x, array [int] of var int: y,
  array [int] of var int: dx, array [int] of var int: dy
) =
  kcsat_fit_across(x, y, dx, dy) /\
  forall (one, other in index_set(x) where one < other) (
    exists (side in [dx[one], dy[one], dx[other], dy[other]]) (side = 0) \/
    x[one] + dx[one] <= x[other] \/ x[other] + dx[other] <= x[one] \/
    y[one] + dy[one] <= y[other] \/ y[other] + dy[other] <= y[one]
  );
