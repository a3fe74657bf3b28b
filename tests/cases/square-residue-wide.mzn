% fault: No square ends in 7, but each is tried.
% expect: solutions=0
var 0..1000000000: x;
constraint pow(x, 2) mod 10 = 7;
