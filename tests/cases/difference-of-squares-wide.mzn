% fault: Squares leave 0 or 1 modulo 4, but their bounds creep through the whole domain.
% expect: solutions=0
var 0..1000000000: x; var 0..1000000000: y;
constraint x * x - y * y = 2;
