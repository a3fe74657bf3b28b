% fault: Partial functions under a disjunction bring in floats that only clauses define.
% expect: solutions=5
var 0..4: k; var bool: b;
var float: size = if b then k / 3 else 7.5 endif;
constraint b \/ sqrt(k - 2) > 1.0;
constraint size != 1.0;
