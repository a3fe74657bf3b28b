include "global_cardinality.mzn";
include "global_cardinality_fn.mzn";

predicate fzn_global_cardinality_closed_reif(
  array [int] of var int: xs, array [int] of int: cover, array [int] of var int: count, var bool: b
) = b <-> forall (x in xs) (x in array2set(cover)) /\ global_cardinality(xs, cover, count);

% The standard function promises to be total, so inside a formula a value outside the cover fails
% the whole model. Replacing its file draws a warning, but MiniZinc prefers this narrower overload.
function array [$$J] of var int: global_cardinality_closed(
  array [$$I] of var $$E: xs, array [$$J] of $$E: cover
) =
  let { constraint forall (x in xs) (x in array2set(cover)) } in global_cardinality(xs, cover);
