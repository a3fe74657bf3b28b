% fault: alldifferent_except lets a value that is not free be taken twice, or a free one only once.
% expect: solutions=13
include "alldifferent_except.mzn";
array [1..3] of var 0..2: x;
constraint alldifferent_except(x, {0});
solve satisfy;
