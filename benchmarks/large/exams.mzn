% Exams that share students get different slots, preferably far apart, in rooms of limited size.
include "bin_packing.mzn";
include "noise.mzn";
int: n = 500;
array [1..n] of var 1..24: slot;
array [1..n, 1..20] of int: other = array2d(1..n, 1..20, [1 + noise(e, k, n) | e in 1..n, k in 1..20]);
constraint forall (e in 1..n, k in 1..20 where other[e, k] != e) (slot[e] != slot[other[e, k]]);
constraint bin_packing(n * 13 div 5, slot, [10 + noise(e, 30, 100) | e in 1..n]);
solve minimize sum (e in 1..n, k in 1..20 where other[e, k] != e) (
    (1 + noise(e, 40 + k, 9)) * (abs(slot[e] - slot[other[e, k]]) <= 2));
