% fault: Integers that only a system of equations bounds are searched for ever, or left unproven.
% expect: solutions=12
var int: x;
var int: y;
constraint x * x + y * y = 25;
solve satisfy;
