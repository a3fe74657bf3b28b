% A former fault: A set variable over a large universe is slow although it holds only two values.
% expect: objective=3
var set of 1..200000: s;
var 1..200000: a; var 1..200000: b;
constraint card(s) = 2 /\ a in s /\ b in s /\ a < b;
solve minimize a + b;
