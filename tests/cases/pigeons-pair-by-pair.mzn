% fault: Booleans that exclude each other pair by pair are never counted.
% expect: solutions=0
array [1..15, 1..14] of var bool: sits;
constraint forall (p in 1..15) (exists(sits[p, ..]));
constraint forall (h in 1..14, p, q in 1..15 where p < q) (not (sits[p, h] /\ sits[q, h]));
