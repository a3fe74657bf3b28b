% A tour as the order of its stops.
include "all_different.mzn";
include "noise.mzn";
int: n = 150;
array [1..n, 1..n] of int: far = array2d(1..n, 1..n, [
    abs(noise(i, 1, 1000) - noise(j, 1, 1000)) + abs(noise(i, 2, 1000) - noise(j, 2, 1000))
    | i, j in 1..n]);
array [1..n] of var 1..n: stop;
constraint all_different(stop);
solve minimize sum (k in 1..n) (far[stop[k], stop[k mod n + 1]]);
