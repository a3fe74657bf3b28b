% Vans of limited capacity. Each has a node where it starts and one where it ends, and all lie on
% one circuit. Loads, times and vans are passed along it by lookups.
include "circuit.mzn";
include "noise.mzn";
int: n = 80;
int: vans = n div 6;
set of int: Node = 1..n + 2 * vans;
set of int: Start = n + 1..n + vans;
function int: at(int: i, int: axis) = if i > n then 250 else noise(i, axis, 500) endif;
array [Node, Node] of int: far = array2d(Node, Node,
    [abs(at(i, 1) - at(j, 1)) + abs(at(i, 2) - at(j, 2)) | i, j in Node]);
array [Node] of var Node: next;
array [Node] of var Node: previous;
array [Node] of var 1..vans: van;
array [Node] of var 0..120: load;
array [Node] of var 0..1500: time;
constraint circuit(next) /\ forall (i in Node) (previous[next[i]] = i);
constraint forall (v in 1..vans) (
    next[n + vans + v] = n + 1 + v mod vans /\ van[n + v] = v /\ van[n + vans + v] = v /\
    load[n + v] = 0 /\ time[n + v] = 0);
constraint forall (i in 1..n union Start) (
    van[next[i]] = van[i] /\
    load[next[i]] = load[i] + if i <= n then 5 + noise(i, 3, 21) else 0 endif /\
    time[next[i]] >= time[i] + far[i, next[i]]);
solve minimize sum (i in Node) (far[i, next[i]]);
