% fault: A task of length zero is kept out of other tasks although disjunctive is not strict.
% expect: solutions=24
include "disjunctive.mzn";
var 0..2: long;
var 0..4: short;
var 0..1: span;
constraint disjunctive([long, short], [2, span]);
solve satisfy;
