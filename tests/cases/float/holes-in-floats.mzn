% fault: MiniZinc turns a disequation into a hole that FlatZinc has too few digits to show.
% expect: solutions=9
var 1..4: k; var {0.5, 1.5, 4.0}: size;
constraint int2float(k) != 2.0;
