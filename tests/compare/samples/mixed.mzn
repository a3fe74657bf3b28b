include "all_different.mzn";
array[1..3] of var 1..3: x;
var bool: big;
constraint all_different(x);
constraint big <-> x[x[1]] * x[2] > 6;
solve maximize 10 * big + x[1] - 2 * x[3];
