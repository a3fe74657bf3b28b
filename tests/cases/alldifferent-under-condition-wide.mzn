% fault: all_different under a condition falls back to pairs, so wide domains get no Hall intervals.
% expect: objective=5019
include "all_different.mzn";
array [1..20] of var 5000..1000000: x;
var bool: strict;
constraint strict -> all_different(x);
constraint strict \/ x[1] > 6000;
solve minimize max(x);
