% fault: A parity constraint inside a formula cannot be flattened, or has the wrong sign.
% expect: solutions=10
array [1..3] of var bool: bit;
var bool: other;
constraint iffall(bit) \/ (other /\ not xorall([bit[1], bit[2]]));
solve satisfy;
