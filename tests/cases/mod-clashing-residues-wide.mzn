% A former fault: Two residues of one wide integer clash, and bounds creep through the whole domain.
% expect: solutions=0
var 0..2000000000: t;
constraint t mod 4 = 1;
constraint t mod 6 = 2;
