% Jobs on unrelated machines, to the least weighted lateness. Each machine is a cumulative resource.
include "cumulative.mzn";
include "noise.mzn";
int: n = 300;
set of int: Machine = 1..6;
array [1..n] of var Machine: on;
array [1..n] of var 0..40 * n: start;
array [1..n] of var int: takes = [[5 + noise(j, m, 35) | m in Machine][on[j]] | j in 1..n];
constraint forall (j in 1..n) (start[j] >= noise(j, 7, n));
constraint forall (m in Machine) (cumulative(start, takes, [on[j] = m | j in 1..n], 1));
solve minimize sum (j in 1..n) (
    (1 + noise(j, 8, 5)) * max(0, start[j] + takes[j] - noise(j, 7, n) - 30 - noise(j, 9, n)));
