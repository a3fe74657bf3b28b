% A former fault: A quadratic equation on an integer without bounds is not solved.
% expect: solutions=2
var int: x;
constraint x * x - 5 * x + 6 = 0;
