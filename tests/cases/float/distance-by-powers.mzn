% fault: MiniZinc 2.6 gives a power no bounds, and then fails on its square root.
% expect: solutions=26
var 0..9: x; var 0..9: y;
constraint sqrt(pow(x, 2) + pow(y, 2)) <= 5.0;
