% fault: A cycle of strict inequalities over wide domains is propagated one unit at a time.
% expect: solutions=0
array [1..3] of var int: x;
constraint x[1] < x[2] /\ x[2] < x[3] /\ x[3] < x[1];
solve satisfy;
