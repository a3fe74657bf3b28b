% Two copies of each of 1..n in a row, with k places between the copies of k.
% There is no such row if n leaves 1 or 2 on division by 4.
include "all_different.mzn";
int: n;
array [1..n] of var 1..2 * n: first;
constraint forall(k in 1..n)(first[k] + k + 1 <= 2 * n);
constraint all_different(first ++ [first[k] + k + 1 | k in 1..n]);
