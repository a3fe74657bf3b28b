% fault: A table of Booleans, plain or reified, is unsupported or repeats a duplicate row.
% expect: solutions=5
include "table.mzn";
array [1..3] of var bool: bit;
constraint table(bit[1..2], [| true, false | false, false | true, false | true, true |]);
constraint bit[3] -> table(bit[1..2], [| true, true | false, false | false, true |]);
solve satisfy;
