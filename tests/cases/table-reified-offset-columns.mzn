% fault: A reified table assumes that its columns are numbered from 1.
% expect: solutions=2
include "table.mzn";
array [3..4] of var 0..2: pair;
var bool: listed;
constraint listed <-> table(pair, array2d(0..1, 3..4, [0, 2, 1, 1]));
constraint listed \/ sum(pair) > 4;
solve satisfy;
