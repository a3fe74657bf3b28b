% Quadratic assignment: put n workshops on a grid four wide, so that goods travel least.
include "all_different.mzn";
int: n;
array [1..n, 1..n] of int: distance = array2d(1..n, 1..n,
  [abs((a - 1) div 4 - (b - 1) div 4) + abs((a - 1) mod 4 - (b - 1) mod 4) | a, b in 1..n]);
function int: goods(int: i, int: j) = max(0, (7 * i * i + 11 * j * j + 5 * i * j) mod 13 - 4);
array [1..n] of var 1..n: site;
constraint all_different(site);
solve minimize sum(i, j in 1..n where i < j)(goods(i, j) * distance[site[i], site[j]]);
