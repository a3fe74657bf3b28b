% Lexicographic order between arrays of different lengths, where a prefix comes first.
% expect: solutions=189
include "globals.mzn";
array [1..5] of var 0..2: x;
array [1..5] of var bool: b;
constraint lex_less(x[1..2], x[3..5]) /\ lex_lesseq(x[3..4], x[1..2]);
constraint lex_lesseq(b[1..3], b[4..5]);
constraint lex_less(b[3..3], b[1..2]);
solve satisfy;
