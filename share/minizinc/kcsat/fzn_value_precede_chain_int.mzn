include "kcsat_widths.mzn";
include "seq_precede_chain.mzn";

% Each item is replaced by its place in the order, or by 0 if it has none.
predicate fzn_value_precede_chain_int(array [int] of int: order, array [int] of var int: xs) =
  let {
    array [int] of int: chain = array1d(order);
    set of int: places = index_set(chain);
  } in
  if length(chain) = 0 \/ length(xs) = 0 then
    true
  elseif kcsat_are_wide(xs) then
    let {
      array [int] of var 0..length(chain): place =
        [sum (p in places) (p * (x = chain[p])) | x in xs];
    } in
      seq_precede_chain(place)
  elseif forall (p in places) (chain[p] = p) /\ length(chain) = ub_array(xs) then
    seq_precede_chain(xs)
  else
    let {
      int: below = lb_array(xs) - 1;
      array [int] of int: place_of =
        [sum (p in places where chain[p] = value) (p) | value in below + 1..ub_array(xs)];
      array [int] of var 0..length(chain): place = [place_of[x - below] | x in xs];
    } in
      seq_precede_chain(place)
  endif;
