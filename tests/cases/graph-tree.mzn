% Trees from a variable root, with and without directions.
% expect: solutions=375
include "globals.mzn";
array [1..5] of int: from = [1, 2, 3, 3, 4];
array [1..5] of int: to = [2, 3, 1, 4, 2];
array [1..2, 1..4] of var bool: ns;
array [1..2, 1..5] of var bool: es;
var 1..4: r;
constraint tree(4, 5, from, to, r, ns[1, ..], es[1, ..]);
constraint dtree(4, 5, from, to, r, ns[2, ..], es[2, ..]);
% The other forms say the same again, with nodes that count from 0.
array [1..5] of int: from0 = [node - 1 | node in from];
array [1..5] of int: to0 = [node - 1 | node in to];
constraint tree(from0, to0, r - 1, array1d(0..3, ns[1, ..]), es[1, ..]);
constraint dtree(from0, to0, r - 1, array1d(0..3, ns[2, ..]), es[2, ..]);
solve satisfy;
