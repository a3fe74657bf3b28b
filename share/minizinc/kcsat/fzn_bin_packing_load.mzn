include "kcsat_loads.mzn";

predicate fzn_bin_packing_load(
  array [int] of var int: load, array [int] of var int: bin, array [int] of int: weight
) =
  forall (item in bin) (item in index_set(load)) /\
  forall (total in load) (total in 0..sum(weight)) /\
  kcsat_loads(bin, weight, [b | b in index_set(load)], load) /\
  sum(load) = sum(weight);
