include "kcsat_images.mzn";

predicate fzn_range(array [int] of var int: xs, var set of int: places, var set of int: image) =
  kcsat_is_image(xs, places, image);
