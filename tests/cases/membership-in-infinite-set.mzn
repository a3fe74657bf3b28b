% fault: A range that ends at infinity, or a union of such, is a syntax error.
% expect: solutions=3
var int: x;
var bool: outer;
var bool: large;
constraint outer <-> x in (-infinity..0) union (5..infinity);
constraint large <-> x in 3..infinity;
constraint x = -9000000000 \/ x = 0 \/ x = 2 \/ x = 4 \/ x = 5;
constraint outer != large;
solve satisfy;
