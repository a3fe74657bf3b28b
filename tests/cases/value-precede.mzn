% A value that precedes itself never occurs.
% expect: solutions=55
include "globals.mzn";
array [0..3] of var 0..3: x;
constraint value_precede(2, 0, x) /\ value_precede(3, 3, x[1..3]);
solve satisfy;
