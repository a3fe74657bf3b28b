include "kcsat_images.mzn";

predicate fzn_roots(array [int] of var int: xs, var set of int: places, var set of int: image) =
  kcsat_is_preimage(xs, places, image);
