% A word with several walks is one solution. Costs may be negative, and state 0 rejects.
% expect: solutions=126
include "globals.mzn";
array [1..4] of var 1..3: x;
array [1..2] of var 0..2: y;
var -9..3: cost;
var 0..9: length;
constraint regular_nfa(x, 2, 3, [| {1, 2}, {1}, {2} | {2}, {}, {1, 2} |], 1, {2});
constraint regular_nfa(y, 2, 0..2, array2d(1..2, 0..2, [{1, 2}, {2}, {1}, {2}, {1, 2}, {}]), 1, {2});
constraint cost_regular(x, 2, 3, [| 1, 2, 1 | 2, 1, 0 |], 1, 1..2, [| -1, 2, 1 | 0, 3, 1 |], cost);
array [1..3] of int: level = [1, 2, 2];
array [1..4] of int: from = [1, 1, 2, 3];
array [1..4] of int: to = [2, 3, 0, 0];
constraint mdd(x[1..2], 3, level, 4, from, [{1, 2}, {3}, 1..3, {1, 3}], to);
constraint mdd_nondet([x[3], x[4]], 3, level, 4, from, [1..3, {1, 3}, {1}, 1..3], to);
constraint cost_mdd(y, 3, level, 4, from, [{0}, {1, 2}, 0..2, {0, 1}], [1, 2, 3, 0], to, length);
solve satisfy;
