% A former fault: Rounding down cannot increase a number, but showing so creeps.
% expect: solutions=0
var 0..2000000000: x;
constraint (x div 10) * 10 > x;
