% A former fault: all_different_except_0 on a day's seconds is expanded value by value.
% expect: objective=10
include "globals.mzn";
array[1..5] of var 0..86400: t;
constraint alldifferent_except_0(t) /\ sum(v in t)(v > 0) >= 4;
solve minimize sum(t);
