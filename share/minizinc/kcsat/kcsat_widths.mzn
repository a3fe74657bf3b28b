% Whether the variables span too many values for a decomposition that goes through each of them.
test kcsat_are_wide(array [int] of var int: xs) =
  if length(xs) = 0 then
    false
  elseif forall (x in xs) (has_bounds(x)) then
    ub_array(xs) div 2 - lb_array(xs) div 2 > max(500, length(xs))
  else
    true
  endif;
