% A former fault: Two equations on integers without bounds are not solved.
% expect: solutions=1
var int: hens; var int: goats;
constraint hens + goats = 20 /\ 2 * hens + 4 * goats = 56;
