% This replaces the standard file of the same name, so it must cover all that is declared there.

predicate float_in(var float: x, float: l, float: u) = x >= l /\ x <= u;

% MiniZinc turns x != 2.0 into a hole between the two doubles next to 2.0. FlatZinc has too few
% digits to show that, so the disequation is restored here.
predicate float_dom(var float: x, array [int] of float: as) =
  if length(as) = 0 then false
  elseif forall(i in 1..length(as) div 2)(as[2 * i - 1] = as[2 * i]) then
    exists(i in 1..length(as) div 2)(float_eq(x, as[2 * i]))
  else
    (if as[1] > -infinity then float_le(as[1], x) else true endif) /\
    (if as[length(as)] < infinity then float_le(x, as[length(as)]) else true endif) /\
    forall(i in 1..length(as) div 2 - 1)(
      let { float: below = as[2 * i]; float: above = as[2 * i + 1] } in
      if above - below <= 1e-15 * abs(above) + 1e-300 then float_ne(x, (below + above) / 2)
      else float_le(x, below) \/ float_le(above, x) endif
    )
  endif;
