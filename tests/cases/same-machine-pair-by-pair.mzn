% fault: Tasks that are kept apart only if they share a machine are never counted.
% expect: objective=63
array [1..24] of int: len = [4 + (j * j) mod 11 | j in 1..24];  % 189 in all
array [1..24] of var 1..3: machine;
array [1..24] of var 0..300: start;
constraint forall (i, j in 1..24 where i < j) (
  machine[i] = machine[j] -> start[i] + len[i] <= start[j] \/ start[j] + len[j] <= start[i]);
solve minimize max (j in 1..24) (start[j] + len[j]);
