% Rectangles at negative places, one of which may have no width.
% expect: solutions=154
include "globals.mzn";
array [1..3] of var -1..1: x;
array [1..3] of var 0..1: y;
var 0..1: width;
constraint diffn(x, y, [2, 1, width], [1, 2, 2]);
solve satisfy;
