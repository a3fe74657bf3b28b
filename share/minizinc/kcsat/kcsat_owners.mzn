% Counting the sets that hold each element is linear in their number, and comparing them in pairs is
% not. But it walks their universes, which small sets over large ones must not.

test kcsat_can_count_owners(array [int] of var set of int: sets) =
  if length(sets) > 2 /\ forall (each in sets) (has_ub_set(each)) then
    sum (each in sets) (card(ub(each))) <= 200000
  else
    false
  endif;

function var int: kcsat_owners(array [int] of var set of int: sets, int: element) =
  sum (each in sets where element in ub(each)) (element in each);
