% fault: Values that a table rules out stay open to the matching, so a Hall set is not seen.
% expect: solutions=0
include "inverse.mzn";
% Sixteen guests want an even seat, and there are fifteen.
array [1..30] of var 1..30: seat;
array [1..30] of var 1..30: guest;
constraint inverse(seat, guest);
constraint forall (g in 1..16) (seat[g] mod 2 = 0);
solve satisfy;
