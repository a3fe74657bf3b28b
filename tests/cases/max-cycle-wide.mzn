% A former fault: A maximum that must exceed all its arguments creeps down a wide domain.
% expect: solutions=0
array[1..3] of var 0..1000000000: finish;
var int: last = max(finish);
constraint forall(f in finish)(f < last);
