include "kcsat_values.mzn";

predicate fzn_bin_packing_reif(
  int: capacity, array [int] of var int: bin, array [int] of int: weight, var bool: b
) =
  b <->
  if length(bin) = 0 \/ kcsat_are_wide(bin) then
    kcsat_shared_bins_fit(capacity, bin, weight)
  else
    forall (each in lb_array(bin)..ub_array(bin)) (
      sum (i in index_set(bin)) (weight[i] * (bin[i] = each)) <= capacity
    )
  endif;
