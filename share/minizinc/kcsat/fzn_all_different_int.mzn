predicate kcsat_all_different(array [int] of var int: x);

predicate fzn_all_different_int(array [int] of var int: x) = kcsat_all_different(x);
