% The most numbers from 1..n with no three evenly spaced.
int: n;
array [1..n] of var bool: taken;
constraint forall(i in 1..n, step in 1..(n - i) div 2)(
  not (taken[i] /\ taken[i + step] /\ taken[i + 2 * step]));
solve maximize sum(taken);
