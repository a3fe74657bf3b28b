% A former fault: nvalue does work in proportion to the width of the domains, and stalls or runs out of memory.
% expect: objective=1
include "globals.mzn";
array[1..3] of var 0..1000000000: x;
constraint nvalue(2, x);
solve minimize sum(x);
