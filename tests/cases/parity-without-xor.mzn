% fault: Parities that are written as comparisons, or as sets of sums, are not solved together.
% expect: solutions=0
% On a torus each edge meets two nodes, so no single node has an odd degree.
int: n = 14;
array [0..n - 1, 0..n - 1] of var 0..1: h;
array [0..n - 1, 0..n - 1] of var 0..1: v;
constraint forall (i, j in 0..n - 1) (
  if i mod 2 = 0 then
    h[i, j] + h[i, (j + 1) mod n] + v[i, j] + v[(i + 1) mod n, j] in if i + j = 0 then {1, 3} else {0, 2, 4} endif
  else
    (h[i, j] != h[i, (j + 1) mod n]) = (v[i, j] != v[(i + 1) mod n, j])
  endif);
