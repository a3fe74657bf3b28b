% A tree over an enumerated type, with a path inside it.
% expect: solutions=29
include "globals.mzn";
enum Node = {A, B, C, D};
array [1..5] of Node: from = [A, B, C, C, D];
array [1..5] of Node: to = [B, C, A, D, B];
array [Node] of var bool: ns;
array [1..5] of var bool: es;
array [Node] of var bool: visited;
array [1..5] of var bool: taken;
var Node: root;
constraint tree(from, to, root, ns, es) /\ dpath(from, to, root, D, visited, taken);
constraint forall(e in 1..5)(taken[e] -> es[e]);
solve satisfy;
