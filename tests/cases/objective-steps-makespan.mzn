% A former fault: With largest-value search a minimised end time improves by one per solution.
% expect: objective=3600
var 0..31536000: a; var 0..31536000: b;
constraint b >= a + 3600;
solve :: int_search([b, a], input_order, indomain_max) minimize b;
