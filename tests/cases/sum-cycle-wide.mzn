% A former fault: A cycle through sums of three terms creeps.
% expect: solutions=0
var 0..1000000000: a; var 0..1000000000: b; var 0..1000000000: c;
constraint a + b < c /\ c <= a + b;
