% fault: Inverse assumes that both arrays are numbered alike, or from 1.
% expect: solutions=4
include "inverse.mzn";
array [-1..1] of var 0..9: there;
array [4..6] of var -5..5: back;
constraint inverse(there, back);
constraint there[0] != 5;
solve satisfy;
