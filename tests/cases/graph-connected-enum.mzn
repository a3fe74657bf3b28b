% Connected subgraphs over an enumerated type, with and without directions.
% expect: solutions=130
include "globals.mzn";
enum Node = {A, B, C, D};
array [1..5] of Node: from = [A, B, C, C, D];
array [1..5] of Node: to = [B, C, A, D, B];
array [Node] of var bool: ns;
array [1..5] of var bool: es;
array [Node] of var bool: visited;
array [1..5] of var bool: taken;
constraint connected(from, to, ns, es) /\ dconnected(from, to, visited, taken);
constraint forall(e in 1..5)(taken[e] -> es[e]) /\ visited[A];
solve satisfy;
