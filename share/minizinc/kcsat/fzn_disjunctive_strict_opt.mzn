include "fzn_disjunctive_opt.mzn";

% Strictness matters only for tasks that can be present with length 0.
predicate fzn_disjunctive_strict_opt(array [int] of var opt int: s, array [int] of var int: d) =
  fzn_disjunctive_opt(s, d) /\
  forall (i, j in index_set(s) where i < j /\ min(lb(d[i]), lb(d[j])) <= 0) (
    absent(s[i]) \/ absent(s[j]) \/
    deopt(s[i]) + d[i] <= deopt(s[j]) \/ deopt(s[j]) + d[j] <= deopt(s[i])
  );
