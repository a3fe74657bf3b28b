predicate kcsat_cumulative(
  array [int] of var int: s, array [int] of var int: d, array [int] of var int: r, var int: b
);

% The same, for use inside a formula. The load is highest at a moment when some task starts.
predicate kcsat_fits(
  array [int] of var int: s, array [int] of var int: d, array [int] of var int: r, var int: b
) =
  b >= 0 /\
  forall (j in index_set(s) where ub(d[j]) > 0 /\ ub(r[j]) > 0) (
    sum (i in index_set(s)) (r[i] * (s[i] <= s[j] /\ s[j] < s[i] + d[i])) <= b
  );
