include "kcsat_images.mzn";

predicate fzn_roots_reif(
  array [int] of var int: xs, var set of int: places, var set of int: image, var bool: b
) = b <-> kcsat_is_preimage(xs, places, image);
