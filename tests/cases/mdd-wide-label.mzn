% A former fault: An mdd whose edge carries a wide range of values is expanded value by value.
% expect: objective=1001
include "globals.mzn";
array[1..2] of var 0..20000000: x;
constraint mdd(x, 3, [1, 2, 2], 4, [1, 1, 2, 3], [0..999, 1000..20000000, 5000..20000000, 1..10], [2, 3, 0, 0]);
solve minimize sum(x);
