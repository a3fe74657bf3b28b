% These go through the items, where the standard decompositions go through the image's universe.

predicate kcsat_is_preimage(
  array [int] of var int: xs, var set of int: places, var set of int: image
) = forall (i in index_set(xs)) (i in places <-> xs[i] in image);

% The image holds the values at the places, and has no room for another.
predicate kcsat_is_image(
  array [int] of var int: xs, var set of int: places, var set of int: image
) =
  forall (i in ub(places)) (i in places -> xs[i] in image) /\
  if card(ub(image)) > max(1000, length(xs)) then
    card(image) <= card(ub(places)) /\
    card(image) = sum (i in ub(places)) (
      i in places /\ forall (j in ub(places) where j < i) (j in places -> xs[j] != xs[i])
    )
  else
    forall (value in ub(image)) (
      value in image -> exists (i in ub(places)) (i in places /\ xs[i] = value)
    )
  endif;
