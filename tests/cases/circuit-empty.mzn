% A graph without nodes has a circuit and a subcircuit, as in MiniZinc 2.10's own library.
% expect: solutions=2
include "globals.mzn";
array [1..0] of var 1..2: successors;
var bool: free;
constraint circuit(successors) /\ subcircuit(successors);
solve satisfy;
