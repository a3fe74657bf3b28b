% Counts and loads on an array that starts at 3, with values from 0 and one that is never taken.
% expect: solutions=60
include "globals.mzn";
array [3..7] of var 0..2: x;
constraint global_cardinality(x, [0, 2, 9], [1, 0, 0], [2, 3, 1]);
constraint global_cardinality(x, [1])[1] != 2;
constraint bin_packing(5, x, array1d(3..7, [2, 1, 3, 1, 2]));
solve satisfy;
