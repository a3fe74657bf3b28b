% A former fault: bin_packing does work in proportion to the width of the domains, and stalls or runs out of memory.
% expect: objective=1
include "globals.mzn";
array[1..3] of var 0..1000000000: x;
constraint bin_packing(5, x, [3, 3, 2]);
solve minimize sum(x);
