% A Golomb ruler: n marks, with all distances between them different, as short as can be.
include "all_different.mzn";
int: n;
array [1..n] of var 0..n * n: mark;
constraint mark[1] = 0 /\ forall (i in 2..n) (mark[i - 1] < mark[i]);
constraint all_different(i, j in 1..n where i < j)(mark[j] - mark[i]);
constraint mark[2] - mark[1] < mark[n] - mark[n - 1];
solve minimize mark[n];
