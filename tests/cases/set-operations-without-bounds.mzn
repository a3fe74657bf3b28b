% fault: MiniZinc declares the results of diff and symdiff without possible elements, and they are refused.
% expect: solutions=50
var set of 1..2: a;
var set of 2..3: b;
var set of 1..2: c;
constraint (a diff b) subset (b symdiff c) \/ 2 in c;
solve satisfy;
