include "fzn_all_disjoint.mzn";

predicate fzn_partition_set(array [int] of var set of int: sets, set of int: universe) =
  if kcsat_can_count_owners(sets) then
    forall (each in sets) (each subset universe) /\
    card(universe diff ub_array(sets)) = 0 /\
    forall (element in universe intersect ub_array(sets)) (kcsat_owners(sets, element) = 1)
  else
    fzn_all_disjoint(sets) /\ array_union(sets) = universe
  endif;
