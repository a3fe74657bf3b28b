% Give each job to an agent of limited capacity, as an integer program would say it.
include "noise.mzn";
int: n = 400;
set of int: Agent = 1..20;
array [1..n, Agent] of var 0..1: x;
constraint forall (j in 1..n) (sum (a in Agent) (x[j, a]) = 1);
constraint forall (a in Agent) (sum (j in 1..n) ((5 + noise(j, a, 21)) * x[j, a]) <= n * 11 div 20);
solve minimize sum (j in 1..n, a in Agent) ((10 + noise(j, 50 + a, 41)) * x[j, a]);
