include "fzn_disjoint.mzn";
include "kcsat_owners.mzn";

predicate fzn_all_disjoint(array [int] of var set of int: sets) =
  if kcsat_can_count_owners(sets) then
    forall (element in ub_array(sets)) (kcsat_owners(sets, element) <= 1)
  else
    forall (one, other in index_set(sets) where one < other) (fzn_disjoint(sets[one], sets[other]))
  endif;
