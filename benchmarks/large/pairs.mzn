% A job shop without a global constraint: of two steps on a machine, one comes first.
include "noise.mzn";
int: n = 30;
set of int: Step = 0..15 * n - 1;
array [Step] of int: takes = array1d(Step, [1 + noise(s, 1, 99) | s in Step]);
array [Step] of int: machine = array1d(Step,
    [m | j in 1..n, m in sort_by(1..15, [noise(j, 20 + k, 10000) | k in 1..15])]);
array [Step] of var 0..sum(takes): start;
array [Step] of var 0..sum(takes): finish;
constraint forall (s in Step) (finish[s] = start[s] + takes[s]);
constraint forall (s in Step where s mod 15 > 0) (finish[s - 1] <= start[s]);
constraint forall (s, t in Step where s < t /\ machine[s] = machine[t]) (
    finish[s] <= start[t] \/ finish[t] <= start[s]);
solve minimize max(finish);
