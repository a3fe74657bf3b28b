% A former fault: Two jobs that each wait for the later of two times form a cycle that creeps.
% expect: solutions=0
var 0..1000000000: a; var 0..1000000000: b; var 0..1000000000: c;
constraint a >= max(b, c) + 1 /\ b >= min(a, c + 2) + 1 /\ c >= b;
