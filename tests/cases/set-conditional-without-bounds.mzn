% fault: A conditional between sets without declared elements is refused, or takes the wrong branch.
% expect: solutions=16
var set of 1..2: a;
var set of 2..3: b;
var bool: pick;
constraint 2 in (if pick then a diff b else a symdiff b endif) \/ (pick /\ 2 in a);
solve satisfy;
