include "fzn_bin_packing_capa.mzn";
include "kcsat_values.mzn";

predicate fzn_bin_packing(int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  if length(bin) = 0 \/ kcsat_are_wide(bin) then
    kcsat_shared_bins_fit(capacity, bin, weight)
  else
    let {
      set of int: bins = lb_array(bin)..ub_array(bin);
    } in
      fzn_bin_packing_capa(array1d(bins, [capacity | b in bins]), bin, weight)
  endif;
