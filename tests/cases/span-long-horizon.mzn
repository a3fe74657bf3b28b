% fault: MiniZinc does not finish flattening span on a long horizon.
% expect: objective=5
include "globals.mzn";
array [1..2] of var opt 0..1000000000: start;
var 0..1000000000: begin; var 0..1000000000: length;
constraint span(begin, length, start, [5, 5]) /\ occurs(start[1]);
solve minimize begin + length;
