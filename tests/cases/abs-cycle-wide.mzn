% A former fault: A distance that must exceed both signed differences creeps.
% expect: solutions=0
var -1000000000..1000000000: x;
constraint abs(x) > x /\ abs(x) > -x;
