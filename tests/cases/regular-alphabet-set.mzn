% fault: An alphabet that does not start at 1 is shifted, or its predicate does not flatten.
% expect: solutions=8
include "globals.mzn";
array [0..3] of var -2..1: word;
constraint regular(word, 2, -1..0, array2d(1..2, -1..0, [2, 1, 0, 1]), 1, 1..2);
solve satisfy;
