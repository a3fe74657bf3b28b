% The standard library has no reified form, so it would refuse xorall and iffall inside a formula.
predicate array_bool_xor_reif(array [int] of var bool: as, var bool: r);

% A variable selector that the standard library lacks.
annotation random_order;
