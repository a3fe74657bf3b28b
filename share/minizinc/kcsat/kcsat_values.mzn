include "kcsat_widths.mzn";

% On wide domains, an item counts if no earlier one has its value.
function var int: kcsat_value_count(array [int] of var int: xs) =
  if length(xs) = 0 then
    0
  elseif kcsat_are_wide(xs) then
    sum (i in index_set(xs)) (forall (j in index_set(xs) where j < i) (xs[j] != xs[i]))
  else
    sum (value in lb_array(xs)..ub_array(xs)) (exists (x in xs) (x = value))
  endif;

% Each item's bin is checked, and so no bin that stays empty.
predicate kcsat_shared_bins_fit(
  int: capacity, array [int] of var int: bin, array [int] of int: weight
) =
  forall (i in index_set(bin)) (
    sum (j in index_set(bin) where j != i) (weight[j] * (bin[j] = bin[i])) <= capacity - weight[i]
  );
