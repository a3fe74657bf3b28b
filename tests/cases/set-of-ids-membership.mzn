% A former fault: A small set over a large universe costs a Boolean and a clause for each possible element.
% expect: solutions=1
var set of 1..2000000: s;
constraint 17 in s /\ 1500000 in s /\ card(s) = 2;
