% Again, since the first pass of -O3 reads Gecode's redefinitions.mzn instead of ours.
include "kcsat_declarations.mzn";

% MiniZinc 2.6 gives a power no bounds, and then fails on sqrt(pow(x, 2) + pow(y, 2)).
predicate int_pow_fixed(var int: x, int: y, var int: z) =
  int_pow(x, y, z) /\
  if y > 0 /\ has_bounds(x) then
    let { int: base = max(abs(lb(x)), abs(ub(x))) } in
    if y * log2(1.0 + base) < 60.0 then
      (if y mod 2 = 0 then 0 else pow(lb(x), y) endif) <= z /\ z <= pow(base, y)
    else
      true
    endif
  else
    true
  endif;
